package stored

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// The triggers are plain SQL, so that a program without the extension can write the table.
// Their text is part of the stored format: an index whose triggers are those of no format is stale.
type triggerKind struct{ time, operation, suffix string }

var triggerKinds = []triggerKind{
	{"BEFORE", "INSERT", "_before_insert"}, {"AFTER", "INSERT", "_after_insert"},
	{"BEFORE", "UPDATE", "_before_update"}, {"AFTER", "UPDATE", "_after_update"},
	{"BEFORE", "DELETE", "_before_delete"}, {"AFTER", "DELETE", "_after_delete"},
}

func (x *Index) ownsTrigger(name string) bool {
	suffix, hasPrefix := strings.CutPrefix(name, x.Name)
	return hasPrefix && slices.ContainsFunc(triggerKinds, func(kind triggerKind) bool { return kind.suffix == suffix })
}

// triggerWriter writes the triggers of one index.
type triggerWriter struct {
	source *rowsource.Source
	log    string
	format int64
}

// triggers returns the text of each of triggerKinds for an index of that name, from BEFORE or AFTER on.
func triggers(name string, source *rowsource.Source, format int64) ([]string, error) {
	w := triggerWriter{source, "INSERT INTO " + sqltext.Name(name+logSuffix) + "(id, event) ", format}
	uniques, err := source.Table.Uniques()
	if err != nil {
		return nil, err
	}
	oldID, newID := "old."+source.ID, "new."+source.ID
	bodies := [][]string{
		append([]string{w.beginInsert()}, w.conflicts(uniques, true)...),
		{w.entry(newID, eventInserted)},
		append(w.beginUpdate(), w.conflicts(uniques, false)...),
		{w.entry(newID, eventUpdated)},
		{w.entry(oldID, eventBegun)},
		{w.entry(oldID, eventDeleted)},
	}
	texts := make([]string, len(bodies))
	for i, kind := range triggerKinds {
		texts[i] = fmt.Sprintf("%s %s ON %s BEGIN\n  %s;\nEND",
			kind.time, kind.operation, sqltext.Name(source.Table.Name), strings.Join(bodies[i], ";\n  "))
	}
	return texts, nil
}

func (w *triggerWriter) entry(id string, e event) string {
	return fmt.Sprintf("%sVALUES (%s, %d)", w.log, id, e)
}

func (w *triggerWriter) entryIf(id string, e event, condition string) string {
	return fmt.Sprintf("%sSELECT %s, %d WHERE %s", w.log, id, e, condition)
}

// begin logs an id with the start of a write, which is blind if the row may get another id.
func (w *triggerWriter) begin(id, blind string) string {
	if blind == "" {
		return w.entry(id, eventBegun)
	}
	return fmt.Sprintf("%sVALUES (%s, %d + (%s))", w.log, id, eventBegun, blind)
}

func (w *triggerWriter) beginInsert() string {
	if w.source.Key == nil {
		return w.begin("new."+w.source.ID, "new."+w.source.ID+" = -1")
	}
	return w.begin("new."+w.source.ID, w.keyMayChange())
}

func (w *triggerWriter) beginUpdate() []string {
	oldID, newID := "old."+w.source.ID, "new."+w.source.ID
	return []string{
		w.begin(oldID, w.keyMayChange()),
		w.entryIf(newID, eventTouched, newID+" IS NOT "+oldID),
	}
}

// keyMayChange returns the condition under which a BEFORE trigger does not see the key that the row gets.
func (w *triggerWriter) keyMayChange() string {
	switch key := w.source.Key; {
	case key == nil:
	case key.Generated:
		return "1"
	case key.NotNull && key.Default != "":
		return "new." + w.source.ID + " IS NULL"
	}
	return ""
}

// triggerFault says how the triggers differ from those that the table needs now, or returns "".
func (x *Index) triggerFault(source *rowsource.Source) (string, error) {
	fault, err := x.triggerFaultIn(migrations.Current, source)
	if err != nil || fault == "" {
		return fault, err
	}
	// The triggers of format 1 log the same writes.
	oldFault, err := x.triggerFaultIn(1, source)
	if oldFault == "" {
		return "", err
	}
	return fault, nil
}

func (x *Index) triggerFaultIn(format int64, source *rowsource.Source) (string, error) {
	wanted, err := triggers(x.Name, source, format)
	if err != nil {
		return "", err
	}
	for i, kind := range triggerKinds {
		trigger := x.Schema.Trigger(x.Name + kind.suffix)
		if trigger == nil {
			return fmt.Sprintf("the trigger %s is missing", x.Name+kind.suffix), nil
		}
		// Each new connection comes here, and mostly finds the very text.
		if trigger.SQL == "CREATE TRIGGER "+sqltext.Name(trigger.Name)+" "+wanted[i] {
			continue
		}
		have, want := statementsOf(trigger.SQL), statementsOf(wanted[i])
		switch {
		case slices.Equal(have, want):
		case kind.time == "BEFORE" && len(have) < len(want):
			return fmt.Sprintf("a UNIQUE index was added to %v, which the trigger %s does not know", source.Table, trigger.Name), nil
		case kind.time == "BEFORE" && len(have) > len(want):
			return fmt.Sprintf("a UNIQUE index was dropped from %v, so the trigger %s is out of date", source.Table, trigger.Name), nil
		default:
			return fmt.Sprintf("the trigger %s no longer fits %v and its UNIQUE indexes", trigger.Name, source.Table), nil
		}
	}
	return "", nil
}

// statementsOf puts a trigger in a form that ignores its name, the quoting that
// a rename changes, and the order of the UNIQUE indexes, which VACUUM may change.
func statementsOf(sql string) []string {
	tokens, _ := sqltext.Tokenize(sql)
	start := slices.IndexFunc(tokens, func(t sqltext.Token) bool { return t.Is("before") || t.Is("after") })
	var statements []string
	var statement strings.Builder
	for _, t := range tokens[max(start, 0):] {
		text := t.Text
		if t.Kind == sqltext.Word || t.Kind == sqltext.QuotedName {
			text = sqltext.Fold(t.Unquoted())
		}
		if statement.WriteString(text + "\x00"); t.Is(";") || t.Is("begin") {
			statements = append(statements, statement.String())
			statement.Reset()
		}
	}
	slices.Sort(statements)
	return statements
}
