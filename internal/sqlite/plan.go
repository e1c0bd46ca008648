package sqlite

// #include "bridge.h"
import "C"

import "unsafe"

// RowidColumn is the column number of the rowid.
const RowidColumn = -1

// ErrUnusablePlan tells SQLite to try another join order.
var ErrUnusablePlan = &Error{Code: CodeConstraint}

// PlanRequest is one call of xBestIndex: SQLite's question and the table's answer.
type PlanRequest struct {
	Constraints []Constraint
	OrderBy     []OrderTerm
	// ColumnsUsed has bit i set if the statement names column i; bit 63 stands for all later ones.
	ColumnsUsed uint64

	// Plan is passed to Cursor.Filter.
	Plan int
	// Description is shown by EXPLAIN QUERY PLAN.
	Description   string
	OrderConsumed bool
	AtMostOneRow  bool
	Cost          float64
	EstimatedRows int64
}

// Constraint is a comparison of a column in the WHERE clause, or an argument of a table-valued function.
type Constraint struct {
	Column   int
	IsEquals bool
	// IsIn marks an equality that is an IN. SQLite tells that of no row value, and of only the first MaxToldIn constraints.
	IsIn bool
	// IsLimit marks the value of the statement's LIMIT or OFFSET, which has no column.
	IsLimit bool
	Usable  bool
	// Collation is that under which an equality compares.
	Collation string

	// Argument, if set, is the place among Filter's arguments at which the value arrives, from 1.
	Argument int
	// Omit asks SQLite not to check the constraint again, which it grants only to the first MaxOmitted.
	Omit bool
	// AsList has all the values of an IN arrive at once, for FilterArgs.List. If they come one at a
	// time, SQLite compares each row with each of them, and forgets a subquery's affinity and collation.
	AsList bool
}

// MaxToldIn is the number of constraints of which SQLite tells whether they are an IN.
const MaxToldIn = 32

// MaxOmitted bounds both the place in Constraints and the Argument of a constraint that can be omitted.
const MaxOmitted = 16

// OrderTerm is one term of ORDER BY.
type OrderTerm struct {
	Column     int
	Descending bool
}

//export quorumPlan
func quorumPlan(vtab *C.quorum_vtab, info *C.sqlite3_index_info) C.int {
	t := tableOf(vtab)
	return t.guard(&vtab.base.zErrMsg, func() error {
		request := PlanRequest{
			Constraints:   make([]Constraint, info.nConstraint),
			ColumnsUsed:   uint64(info.colUsed),
			Cost:          float64(info.estimatedCost),
			EstimatedRows: int64(info.estimatedRows),
		}
		for i, c := range unsafe.Slice(info.aConstraint, info.nConstraint) {
			request.Constraints[i] = Constraint{
				Column: int(c.iColumn), IsEquals: c.op == C.SQLITE_INDEX_CONSTRAINT_EQ, Usable: c.usable != 0,
				IsLimit: c.op == C.SQLITE_INDEX_CONSTRAINT_LIMIT || c.op == C.SQLITE_INDEX_CONSTRAINT_OFFSET,
			}
			if request.Constraints[i].IsEquals {
				request.Constraints[i].Collation = C.GoString(C.q_vtab_collation(t.conn.api, info, C.int(i)))
				request.Constraints[i].IsIn = C.q_vtab_in(t.conn.api, info, C.int(i), -1) != 0
			}
		}
		for _, term := range unsafe.Slice(info.aOrderBy, info.nOrderBy) {
			request.OrderBy = append(request.OrderBy, OrderTerm{Column: int(term.iColumn), Descending: term.desc != 0})
		}
		if err := t.table.Plan(&request); err != nil {
			return err
		}
		usage := unsafe.Slice(info.aConstraintUsage, info.nConstraint)
		for i, c := range request.Constraints {
			usage[i].argvIndex, usage[i].omit = C.int(c.Argument), C.uchar(cBool(c.Omit))
			// SQLite keeps this choice from one request to the next.
			if c.IsIn {
				C.q_vtab_in(t.conn.api, info, C.int(i), cBool(c.AsList))
			}
		}
		info.idxNum = C.int(request.Plan)
		info.idxStr, info.needToFreeIdxStr = t.conn.hostString(request.Description), 1
		info.orderByConsumed = cBool(request.OrderConsumed)
		info.estimatedCost, info.estimatedRows = C.double(request.Cost), C.sqlite3_int64(request.EstimatedRows)
		if request.AtMostOneRow {
			info.idxFlags = C.SQLITE_INDEX_SCAN_UNIQUE
		}
		return nil
	})
}
