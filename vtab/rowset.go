package vtab

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// rowSetFunction is a table-valued function with the visible column id and a hidden score.
type rowSetFunction struct {
	name  string
	score string
	// lowestFirst tells that the best score is the lowest.
	lowestFirst bool
	ask         func(*query.Session, []value.Value) (collect.RowSet, error)
}

func symmetricFunction(f *call.Symmetric) rowSetFunction {
	return rowSetFunction{name: f.Name, score: "matches", ask: func(s *query.Session, arguments []value.Value) (collect.RowSet, error) {
		return s.Rows(f, arguments)
	}}
}

var (
	rowSetSignature = signature{first: 1}
	rowSetArguments = rowSetSignature.columns()
)

const scoreColumn = 1 + maxArguments + 1

func (f rowSetFunction) module() *sqlite.Module {
	return &sqlite.Module{
		Name:               f.name,
		Columns:            "id INTEGER, " + rowSetArguments + ", " + f.score + " INTEGER HIDDEN",
		FirstColumnIsRowid: true,
		Connect:            func([]string) (sqlite.Table, error) { return &rowSetTable{rowSetFunction: f}, nil },
	}
}

// A plan's number holds, above its delivery, these flags and then a serial number for the place of the call.
const (
	planScores = 1 << (deliveryBits + iota)
	planRanked
	planLookUp
	planSite
	maxSites = 1 << 31 / planSite
)

type rowSetTable struct {
	rowSetFunction
	sites int
	// opened is the cursor that was opened last, until it is first used.
	opened *rowSetCursor
}

func (t *rowSetTable) Plan(request *sqlite.PlanRequest) error {
	d, err := rowSetSignature.plan(request)
	if request.Plan = d.number(); err != nil || d.missing {
		return err
	}
	t.sites = (t.sites + 1) % maxSites
	request.Plan += t.sites * planSite
	if request.ColumnsUsed>>scoreColumn&1 != 0 {
		request.Plan |= planScores
	}
	// The set is small beside a table, so SQLite should start from it where it can.
	order, access := request.OrderBy, "by id"
	request.Cost, request.EstimatedRows = 100, 100
	switch id := idConstraint(request); {
	case id != nil:
		id.Argument, access = d.count+1, "one id"
		request.Plan |= planLookUp
		request.Cost, request.EstimatedRows, request.AtMostOneRow = 20, 1, true
	case startsWithID(order):
		request.OrderConsumed = true
	case len(order) > 0 && order[0] == sqlite.OrderTerm{Column: scoreColumn, Descending: !t.lowestFirst} &&
		(len(order) == 1 || startsWithID(order[1:])):
		request.Plan |= planRanked
		request.OrderConsumed, access = true, "best first"
	}
	request.Description = fmt.Sprintf("%s of %d arguments, %s", t.name, d.count, access)
	return nil
}

func idConstraint(request *sqlite.PlanRequest) *sqlite.Constraint {
	for i, c := range request.Constraints {
		if c.Column <= 0 && c.IsEquals && c.Usable {
			return &request.Constraints[i]
		}
	}
	return nil
}

func startsWithID(order []sqlite.OrderTerm) bool {
	return len(order) > 0 && order[0].Column <= 0 && !order[0].Descending
}

func (t *rowSetTable) Open() sqlite.Cursor {
	t.opened = &rowSetCursor{table: t}
	return t.opened
}
