package faulttest

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// schemaChanges may run inside a transaction.
var schemaChanges = []func(*history){
	(*history).renameSomething, (*history).renameSomething, (*history).addColumn, (*history).recreateIndex,
	(*history).changeUniques, (*history).borrowUnique, (*history).loseObject, (*history).migrate,
	(*history).emptyTables, (*history).optimizeAll,
}

// fileChanges need every transaction ended.
var fileChanges = []func(*history){
	func(h *history) { h.run("VACUUM") },
	func(h *history) { h.run("ANALYZE") },
	func(h *history) { h.moveTo(func(path string) { h.run("VACUUM INTO '" + path + "'") }) },
	func(h *history) {
		h.moveTo(func(path string) { backUp(h.T, h.on.client.(*sqltest.DB), sqltest.Open(h.T, path)) })
	},
	(*history).dumpAndRestore,
}

func (h *history) renameSomething() {
	// SQLite does not rename inside the text of a predicate.
	h.dropUserTriggers()
	if slices.Contains(h.model.mayBeStale[:], true) {
		h.refreshNames()
	}
	role, name := pick(h, "t", "a", "b", "k", "u", fmt.Sprint("x", h.IntN(len(h.indexes)))), h.freshName(pick(h, "n", "new name "))
	if role == "t" || role[0] == 'x' {
		h.run("ALTER TABLE {s}.{" + role + "} RENAME TO " + sqltext.Name(name))
	} else {
		h.run("ALTER TABLE {s}.{t} RENAME {" + role + "} TO " + sqltext.Name(name))
	}
	h.model.rename(role, name)
	for i := range h.indexes {
		h.model.renamed[i] = true
	}
}

func (h *history) addColumn() {
	h.run(fmt.Sprintf("ALTER TABLE {s}.{t} ADD COLUMN added%d DEFAULT 1", h.model.addedColumns))
	h.model.addedColumns++
}

func (h *history) recreateIndex() {
	i := h.IntN(len(h.indexes))
	h.run(fmt.Sprintf("DROP TABLE {s}.{x%d}", i))
	h.createIndex(i)
}

func (h *history) allowStale() {
	for i := range h.indexes {
		h.model.mayBeStale[i] = true
	}
}

func (h *history) toggleUnique(i int) {
	if h.model.uniques[i] {
		h.run(fmt.Sprint("DROP INDEX {s}.unique", i))
		h.model.uniques[i] = false
		return
	}
	_, h.model.uniques[i] = h.attempt(fmt.Sprintf("CREATE UNIQUE INDEX {s}.unique%d ON {t}%s", i, uniqueDesigns[i]), "constraint failed")
}

func (h *history) changeUniques() {
	h.toggleUnique(pick(h, h.IntN(len(uniqueDesigns)), max(0, slices.Index(h.model.uniques[:], true))))
	h.allowStale()
}

// borrowUnique writes while the table has a UNIQUE index that is gone again before anyone looks.
func (h *history) borrowUnique() {
	h.dropTriggersThatLook()
	i := h.IntN(len(uniqueDesigns))
	h.atomically(func() {
		before := h.model.uniques[i]
		h.toggleUnique(i)
		h.writeSome()
		if h.model.uniques[i] != before {
			h.toggleUnique(i)
		}
		if h.model.uniques[i] != before {
			h.allowStale()
		}
	})
}

// loseObject drops one of the objects that watch the table, writes, and may put it back from its text.
func (h *history) loseObject() {
	h.dropTriggersThatLook()
	h.refreshNames()
	objects := h.objects("type IN ('trigger', 'view') AND name NOT GLOB 'user*' OR name GLOB 'quorum_pin*'")
	if len(objects) == 0 {
		return
	}
	lost := pick(h, objects...)
	h.atomically(func() {
		h.run("DROP " + lost.Type + " {s}." + sqltext.Name(lost.Name))
		h.writeSome()
		// A seal that is made again would vouch for triggers that were missing: see the manual's exceptions.
		if h.IntN(2) == 0 && lost.Type != "view" {
			h.restore(lost)
		}
	})
	h.allowStale()
}

// emptyTables does as a test cleaner does, to an index's log or to all its tables.
func (h *history) emptyTables() {
	h.dropUserTriggers()
	h.refreshNames()
	i := h.IntN(len(h.indexes))
	// A log of format 1 has no start entry whose loss would show: see the manual's exceptions.
	if h.run("SELECT format FROM "+h.ownTable(i, "_meta")) == "1" {
		return
	}
	tables := []string{h.ownTable(i, "_log")}
	if h.IntN(2) == 0 && h.on.name != "defensive shell" {
		tables = append(tables, h.ownTable(i, "_meta"), h.ownTable(i, "_data"))
	}
	if h.IntN(2) == 0 && !h.large {
		tables = append(tables, "{s}.{t}")
	}
	h.Shuffle(len(tables), func(i, j int) { tables[i], tables[j] = tables[j], tables[i] })
	h.atomically(h.writeSome)
	for _, table := range tables {
		h.run("DELETE FROM " + table)
	}
	h.model.mayBeStale[i] = true
}

func (h *history) ownTable(index int, suffix string) string {
	return "{s}." + sqltext.Name(h.model.names[fmt.Sprint("x", index)]+suffix)
}

func (h *history) optimizeAll() {
	h.run("SELECT quorum_optimize()")
	h.model.mayBeStale, h.model.renamed = [maxIndexes]bool{}, [maxIndexes]bool{}
	if again := h.run("SELECT quorum_optimize()"); again != "0" {
		h.fail("a second quorum_optimize() changed %s indexes", again)
	}
}

// migrate rebuilds the table by copy, drop and rename, with or without its triggers.
func (h *history) migrate() {
	h.dropUserTriggers()
	h.refreshNames()
	objects := h.objects("tbl_name = " + h.literal("t") + " AND type != 'table' AND sql NOT NULL AND " +
		pick(h, "1", "1", "name GLOB 'unique*'"))
	columns := "id, " + strings.Join(writtenColumns, ", ")
	keepsIDs := h.IntN(2) == 0
	if keepsIDs && h.options == "" {
		columns = "rowid, " + columns
	}
	h.createTable("copy")
	h.run("INSERT INTO {s}.copy(" + columns + ") SELECT " + columns + " FROM {s}.{t} WHERE " + fmt.Sprint(keepsIDs) + " OR {a} IS NOT 1")
	h.run("DROP TABLE {s}.{t}")
	h.run("ALTER TABLE {s}.copy RENAME TO {t}")
	for _, o := range objects {
		h.restore(o)
	}
	if !keepsIDs || !slices.ContainsFunc(objects, func(o object) bool { return o.Type == "trigger" }) {
		h.allowStale()
	}
	h.allowKeyedStale()
}

// allowKeyedStale is for an index that must prove itself, which gives that as the reason for whatever it cannot foresee.
func (h *history) allowKeyedStale() {
	for i, index := range h.indexes {
		h.model.mayBeStale[i] = h.model.mayBeStale[i] || index.key != ""
	}
}

// refreshNames records renames in the roots, where an index finds its table once its pin is gone.
func (h *history) refreshNames() {
	for i := range h.indexes {
		if h.model.renamed[i] || h.model.mayBeStale[i] {
			h.command(i, "optimize")
		}
	}
}

// dropTriggersThatLook keeps a user's trigger from repairing an index halfway through a change.
func (h *history) dropTriggersThatLook() {
	if h.model.needsExtension {
		h.dropUserTriggers()
	}
}

// atomically keeps an INSERT OR ROLLBACK from undoing half of a change.
func (h *history) atomically(change func()) {
	h.atomic = true
	change()
	h.atomic = false
}

type object struct{ Type, Name, SQL string }

func (h *history) objects(condition string) (objects []object) {
	text := h.run("SELECT json_group_array(json_object('Type', type, 'Name', name, 'SQL', sql)) FROM " +
		"(SELECT * FROM {s}.sqlite_schema WHERE " + condition + " ORDER BY rowid)")
	must(h, json.Unmarshal([]byte(text), &objects))
	return objects
}

func (h *history) restore(o object) {
	kind := strings.ToUpper(o.Type) + " "
	h.run(strings.Replace(o.SQL, kind, kind+"{s}.", 1))
}

// moveTo goes on in a copy of the database.
func (h *history) moveTo(write func(path string)) {
	path := filepath.Join(filepath.Dir(h.path), h.freshName("copy")+".db")
	write(path)
	h.disconnect()
	h.path = path
	h.transcript = append(h.transcript, "-- on a copy")
	h.connect()
}

func (h *history) dumpAndRestore() {
	if !h.shells {
		return
	}
	h.moveTo(func(path string) { restoreDump(h.T, h.path, path, "PRAGMA encoding = '"+h.encoding+"';") })
	if !strings.HasPrefix(h.primaryKey, "INTEGER") {
		h.allowStale()
	}
	h.allowKeyedStale()
}
