package stored

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// names is an index's declaration with the names that hold now.
type names struct {
	declaration
	coversAll bool
	// pin is the empty B-tree index on the table, or nil. It has VACUUM keep the
	// rowids, and SQLite carries every rename of the table or a column into it.
	pin *catalog.Object
}

// pinPrefix begins the name of every pin. In format 1 a number followed it.
const pinPrefix = "quorum_pin_"

// pinName leads a user to the bitmap index when SQLite refuses to drop a column because of the pin.
func (x *Index) pinName() string { return pinPrefix + "of_" + ModuleName + "_" + x.Name }

// hasCurrentPin is false if the pin is named as in format 1, or after a former name of the index.
func (x *Index) hasCurrentPin() bool {
	pin := x.names.pin
	return pin == nil || strings.TrimRight(pin.Name, "_") == strings.TrimRight(x.pinName(), "_")
}

// findNames asks the pin, or where that is gone, the triggers and the root's note.
func (x *Index) findNames() (*names, error) {
	if x.names != nil {
		return x.names, nil
	}
	d, err := parseDeclaration(x.arguments)
	if err != nil {
		// A later release may know more kinds of column.
		return nil, cmp.Or(x.refuseNewerFormat(), err)
	}
	n := &names{declaration: d, coversAll: len(d.columns) == 0, pin: x.findPin(x.sealedPin())}
	if n.pin == nil {
		switch kept, err := x.readRoot(); {
		case err == nil:
			n.pin, n.table = x.notedPin(kept), kept.note.Table
			n.rename(kept.note.Columns)
		case !bitmapindex.IsCorrupt(err):
			return nil, err
		}
		if trigger := x.Schema.Trigger(x.Name + triggerKinds[0].suffix); trigger != nil {
			n.table = trigger.Table
		}
	}
	if n.pin != nil {
		columns, err := x.Schema.IndexColumns(n.pin.Name)
		if err != nil {
			return nil, err
		}
		n.table = n.pin.Table
		n.rename(columns)
	}
	x.names = n
	return n, nil
}

// rename takes the names of the columns, followed by the key's, if they fit the declaration.
func (n *names) rename(columns []string) {
	key := ""
	if n.key != "" && len(columns) > 0 {
		columns, key = columns[:len(columns)-1], columns[len(columns)-1]
	}
	if n.coversAll {
		n.columns = make([]bitmapindex.Column, len(columns))
	}
	if len(columns) == 0 || len(columns) != len(n.columns) {
		return
	}
	n.key = key
	for i, name := range columns {
		n.columns[i].Name = name
	}
}

// pinnedColumns is the inverse of rename.
func (n *names) pinnedColumns(b *Binding) []string {
	var columns []string
	for _, c := range b.Columns {
		columns = append(columns, c.Name)
	}
	if n.key != "" {
		columns = append(columns, n.key)
	}
	return columns
}

func (x *Index) findPin(name string) *catalog.Object {
	if o := x.Schema.Find(name); name != "" && o != nil && o.Type == "index" {
		return o
	}
	return nil
}

// notedPin returns the pin that the root names, unless another index has taken that name since.
func (x *Index) notedPin(kept *keptRoot) *catalog.Object {
	if slices.Contains(x.otherPins(), kept.note.Pin) {
		return nil
	}
	return x.findPin(kept.note.Pin)
}

// seal returns the view that names the pin, or nil.
func (x *Index) seal() *catalog.Object {
	if o := x.Schema.Find(x.Name + sealSuffix); o != nil && o.Type == "view" {
		return o
	}
	return nil
}

// sealedPin returns the name in the seal, or "".
func (x *Index) sealedPin() string { return pinNamedBy(x.seal()) }

func pinNamedBy(seal *catalog.Object) string {
	if seal == nil || seal.Type != "view" {
		return ""
	}
	tokens, _ := sqltext.Tokenize(seal.SQL) // SQLite has parsed it.
	if at := len(tokens) - 3; at >= 0 && tokens[at].Kind == sqltext.String && tokens[at+2].Is("pin") {
		return tokens[at].Unquoted()
	}
	return ""
}

// otherPins returns the names in the seals of other indexes.
func (x *Index) otherPins() (sealed []string) {
	for _, o := range x.Schema.Objects {
		if o != x.seal() {
			sealed = append(sealed, pinNamedBy(o))
		}
	}
	return sealed
}

// freePinName avoids the name in any seal, whose index would take the new pin for its lost one.
func (x *Index) freePinName() string {
	name, sealed := x.pinName(), x.otherPins()
	for x.Schema.Find(name) != nil || slices.Contains(sealed, name) {
		name += "_"
	}
	return name
}
