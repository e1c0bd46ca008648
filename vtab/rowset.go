package vtab

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// rowSetFunction is a table-valued function with the visible column id, a hidden score and the hidden column quorum_key.
type rowSetFunction struct {
	name  string
	score string
	// lowestFirst tells that the best score is the lowest.
	lowestFirst bool
	// ask takes expected as collect.Selection has it.
	ask func(s *query.Session, arguments []value.Value, expected int64) (collect.RowSet, error)
}

func symmetricFunction(f *call.Symmetric) rowSetFunction {
	ask := func(s *query.Session, arguments []value.Value, expected int64) (collect.RowSet, error) {
		return s.Rows(f, arguments, expected)
	}
	return rowSetFunction{name: f.Name, score: "matches", ask: ask}
}

var (
	rowSetSignature = signature{first: 1}
	rowSetArguments = rowSetSignature.columns()
)

// The columns of a row set, around its arguments.
const (
	idColumn    = 0
	scoreColumn = 1 + maxArguments + 1
	keyColumn   = scoreColumn + 1
)

func (f rowSetFunction) module() *sqlite.Module {
	return &sqlite.Module{
		Name: f.name,
		// HIDDEN alone would give quorum_key numeric affinity.
		Columns: "id INTEGER, " + rowSetArguments + ", " + f.score + " INTEGER HIDDEN, quorum_key BLOB HIDDEN",
		// Where ids are integers, a row needs no cell for its id or its key.
		CellOf:          map[int]int{scoreColumn: 1, idColumn: 2, keyColumn: 3},
		ArgumentColumns: rowSetSignature.mask(),
		Connect:         func([]string) (sqlite.Table, error) { return &rowSetTable{rowSetFunction: f}, nil },
	}
}

// A plan's number holds, above its delivery, these flags and then a serial number for the place of the call.
const (
	planIDs = 1 << (deliveryBits + iota)
	planKeys
	planScores
	planRanked
	planLookUp
	// planList marks a look-up of all the values of an IN.
	planList
	// A look-up is under BINARY unless one of these is set.
	planNoCase
	planRTrim
	planOtherCollation
	// The order or the look-up is by id unless one of these is set.
	planByKey
	planByRowid
	planSite
	maxSites = 1 << 31 / planSite
)

var (
	flagOfUse       = map[int]int{idColumn: planIDs, keyColumn: planKeys, scoreColumn: planScores}
	flagOfIdentity  = map[int]int{idColumn: 0, keyColumn: planByKey, sqlite.RowidColumn: planByRowid}
	flagOfCollation = map[string]int{"binary": 0, "nocase": planNoCase, "rtrim": planRTrim}
)

func collationFlag(c *sqlite.Constraint) int {
	flag, isBuiltin := flagOfCollation[sqltext.Fold(c.Collation)]
	if !isBuiltin {
		return planOtherCollation
	}
	return flag
}

// readingOf returns what the statement of a plan wants.
func readingOf(plan int) collect.Reading {
	reading := collect.Reading{IDs: plan&planIDs != 0, Keys: plan&planKeys != 0, Scores: plan&planScores != 0}
	switch {
	case plan&planByKey != 0:
		reading.By = collect.Key
	case plan&planByRowid != 0:
		reading.By = collect.Rowid
	}
	return reading
}

// What SQLite is told of a plan, as its cost and its number of rows.
const (
	// setEstimate is small beside a table, so that SQLite starts from the set where it can.
	setEstimate = 100
	// lookUpEstimate is over half of that, so that SQLite never serves an OR by a look-up for each branch.
	// It would then compare the arguments with their columns, which fails for NULL, and tell rows apart by rowid.
	lookUpEstimate = 60
)

type rowSetTable struct {
	rowSetFunction
	sites int
	// opened is the cursor that was opened last, until it is first used.
	opened *rowSetCursor
}

func (t *rowSetTable) Plan(request *sqlite.PlanRequest) error {
	d, err := rowSetSignature.plan(request)
	request.Plan = d.number()
	if err != nil || d.missing {
		return err
	}
	t.sites = (t.sites + 1) % maxSites
	request.Plan += t.sites * planSite
	for column, flag := range flagOfUse {
		if request.ColumnsUsed>>column&1 != 0 {
			request.Plan |= flag
		}
	}
	request.Cost, request.EstimatedRows = setEstimate, setEstimate
	access := "by id"
	switch wanted := identityConstraint(request); {
	case wanted != nil:
		planLookUpOf(wanted, d.count+1, request)
		access = "one id"
	case t.planRanking(request):
		askForLimits(request, d.count)
		access = "best first"
	case startsWithIdentity(request.OrderBy):
		request.Plan |= flagOfIdentity[request.OrderBy[0].Column]
		request.OrderConsumed = true
	}
	request.Description = fmt.Sprintf("%s of %d arguments, %s", t.name, d.count, access)
	return nil
}

// identityConstraint returns an equality that a look-up can serve, or nil.
func identityConstraint(request *sqlite.PlanRequest) *sqlite.Constraint {
	for i, c := range request.Constraints[:min(len(request.Constraints), sqlite.MaxToldIn)] {
		_, isIdentity := flagOfIdentity[c.Column]
		// Under a collation of the host's, a look-up of a key would have to give all rows.
		if isIdentity && c.IsEquals && c.Usable && (c.Column != keyColumn || collationFlag(&c) != planOtherCollation) {
			return &request.Constraints[i]
		}
	}
	return nil
}

func planLookUpOf(wanted *sqlite.Constraint, argument int, request *sqlite.PlanRequest) {
	wanted.Argument = argument
	collation := collationFlag(wanted)
	request.Plan |= planLookUp | flagOfIdentity[wanted.Column] | collation
	request.Cost, request.EstimatedRows = lookUpEstimate, lookUpEstimate
	if wanted.Column == keyColumn && collation != 0 {
		// This must first fold all keys, so SQLite does better to start from the set where it can.
		request.Cost = setEstimate - 1
	}
	// A number may equal both the keys '07' and '007'.
	request.AtMostOneRow = wanted.Column != keyColumn && collation == 0
	if wanted.IsIn {
		wanted.AsList = true
		request.Plan |= planList
		request.AtMostOneRow = false
	}
}

// planRanking takes an order by score, best first, and reports whether the statement has one.
func (t *rowSetTable) planRanking(request *sqlite.PlanRequest) bool {
	order := request.OrderBy
	if len(order) == 0 || order[0] != (sqlite.OrderTerm{Column: scoreColumn, Descending: !t.lowestFirst}) {
		return false
	}
	if ties := order[1:]; len(ties) > 0 {
		if !startsWithIdentity(ties) {
			return false
		}
		request.Plan |= flagOfIdentity[ties[0].Column]
	}
	request.Plan |= planRanked
	request.OrderConsumed = true
	return true
}

// askForLimits has the statement's LIMIT and OFFSET arrive after so many arguments. SQLite still applies them itself.
func askForLimits(request *sqlite.PlanRequest, arguments int) {
	for i := range request.Constraints {
		if c := &request.Constraints[i]; c.IsLimit && c.Usable {
			arguments++
			c.Argument = arguments
		}
	}
}

func startsWithIdentity(order []sqlite.OrderTerm) bool {
	if len(order) == 0 {
		return false
	}
	_, isIdentity := flagOfIdentity[order[0].Column]
	return isIdentity && !order[0].Descending
}

func (t *rowSetTable) Open() sqlite.Cursor {
	t.opened = &rowSetCursor{table: t}
	return t.opened
}
