package vtab

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// report is a table-valued function that describes a query rather than listing its rows.
type report struct {
	name    string
	columns string
	signature
	// run returns the number of rows, and a function that makes one. uses tells whether a column is needed.
	run func(s *query.Session, arguments []value.Value, uses func(column int) bool) (int, func(int) []value.Value, error)
}

var matchHistogram = report{
	name: "match_histogram", columns: "matches INTEGER, row_count INTEGER, bitmap BLOB", signature: signature{first: 3},
	run: func(s *query.Session, arguments []value.Value, uses func(int) bool) (int, func(int) []value.Value, error) {
		selection, err := s.Select(call.Everything, arguments)
		if err != nil {
			return 0, nil, err
		}
		const bitmapColumn = 2
		bars, err := collect.Histogram(selection, uses(bitmapColumn))
		return len(bars), func(i int) []value.Value {
			return []value.Value{value.Int(bars[i].Matches), value.Int(bars[i].Rows), bars[i].Bitmap}
		}, err
	},
}

var matchFacets = report{
	name: "match_facets", columns: "column_name TEXT, value, row_count INTEGER", signature: signature{first: 3},
	run: func(s *query.Session, arguments []value.Value, _ func(int) bool) (int, func(int) []value.Value, error) {
		facets, err := s.Facets(arguments)
		return len(facets), func(i int) []value.Value {
			return []value.Value{value.Text(facets[i].Column), facets[i].Term, value.Int(facets[i].Rows)}
		}, err
	},
}

var thresholdExplain = report{
	name: "threshold_explain", columns: "predicate TEXT, access TEXT, row_count INTEGER, algorithm TEXT", signature: signature{first: 4},
	run: func(s *query.Session, arguments []value.Value, _ func(int) bool) (int, func(int) []value.Value, error) {
		explanation, err := s.Explain(arguments)
		if err != nil {
			return 0, nil, err
		}
		return explanation.Len(), func(i int) []value.Value {
			step := explanation.Step(i)
			return []value.Value{step.Predicate, value.Text(step.Access), value.Int(step.Rows), value.Text(step.Algorithm)}
		}, nil
	},
}

func (r report) module() *sqlite.Module {
	return &sqlite.Module{
		Name:            r.name,
		Columns:         r.columns + ", " + r.signature.columns(),
		ArgumentColumns: r.mask(),
		Connect:         func([]string) (sqlite.Table, error) { return r, nil },
	}
}

func (r report) Plan(request *sqlite.PlanRequest) error {
	request.Cost, request.EstimatedRows, request.Description = 100, 10, r.name
	d, err := r.plan(request)
	request.Plan = d.number() | int(request.ColumnsUsed&(1<<r.first-1))<<deliveryBits
	return err
}

func (r report) Open() sqlite.Cursor { return &reportCursor{report: r} }

type reportCursor struct {
	report
	numberedRows
}

func (c *reportCursor) Filter(plan int, args sqlite.FilterArgs) error {
	arguments, err := c.receive(plan, args, nil)
	if c.next = 0; err == nil {
		c.count, c.row, err = c.run(query.Of(args.Conn), arguments, func(column int) bool { return plan>>(deliveryBits+column)&1 != 0 })
	}
	return err
}

// numberedRows fills a cursor with rows whose rowids count from 1.
type numberedRows struct {
	next, count int
	row         func(int) []value.Value
}

func (n *numberedRows) Fill(rows *sqlite.Rows) (bool, error) {
	for ; n.next < n.count && rows.Room() > 0; n.next++ {
		rows.Add(append([]value.Value{value.Int(int64(n.next + 1))}, n.row(n.next)...)...)
	}
	return n.next < n.count, nil
}
