// Package stored keeps bitmap indexes inside a SQLite database: their tables and triggers, the
// log of changes, and the checks that tell whether an index can be trusted. docs/format.md has the design.
package stored

import (
	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// Cache is shared by all the connections of the process.
var Cache = bitmapindex.NewCache(256 << 20)

// Registry knows the schemas of one connection and their indexes.
type Registry struct {
	Conn   *sqlite.Conn
	Values *rowsource.Values

	schemas map[string]*Schema
	held    []*sqlite.Pin
	// holds counts the BlockHolds that have started.
	holds int
	// fleeting are the roots written to a database that ends with the connection.
	fleeting map[bitmapindex.Token]*bitmapindex.Root
	// warned are the stale indexes that sqlite3_log has been told of.
	warned map[indexName]bool
}

// Schema is a catalog.Schema with its indexes. A change to it, or to the connection's functions, makes a new one.
type Schema struct {
	*catalog.Schema
	Indexes []*Index

	registry *Registry
	epoch    uint64
}

// NewRegistry returns the registry of a connection.
func NewRegistry(conn *sqlite.Conn) (*Registry, error) {
	values, err := rowsource.NewValues(conn)
	r := &Registry{
		Conn: conn, Values: values,
		schemas: map[string]*Schema{}, fleeting: map[bitmapindex.Token]*bitmapindex.Root{}, warned: map[indexName]bool{},
	}
	conn.OnClose(func() {
		for _, root := range r.fleeting {
			Cache.Retire(root, nil)
		}
	})
	return r, err
}

// Mark starts a piece of work that reads schemas. Its result goes to Release.
func (r *Registry) Mark() int { return len(r.held) }

// Release ends the read transactions that Schema has joined since a mark.
func (r *Registry) Release(mark int) {
	for _, pin := range r.held[mark:] {
		pin.Release()
	}
	r.held = r.held[:mark]
}

// Schema returns a schema as it is now, and keeps its snapshot until Release.
func (r *Registry) Schema(name string) (*Schema, error) {
	pinned := name
	if name == "temp" {
		pinned = "main" // whose epoch covers temp, which no other connection can change
	}
	pin, err := r.Conn.Pin(pinned)
	if err != nil {
		return nil, err
	}
	r.held = append(r.held, pin)
	if s := r.schemas[name]; s != nil && s.epoch == pin.Epoch() {
		return s, nil
	}
	s, err := r.load(name)
	if err != nil {
		return nil, err
	}
	for _, o := range s.Objects {
		if arguments, isIndex := indexArguments(o); isIndex {
			s.Indexes = append(s.Indexes, s.newIndex(o.Name, arguments))
		}
	}
	s.epoch, r.schemas[name] = pin.Epoch(), s
	return s, nil
}

func (r *Registry) load(name string) (*Schema, error) {
	loaded, err := catalog.Load(r.Conn, name)
	return &Schema{Schema: loaded, registry: r}, err
}

// Index returns the index of that name, or nil.
func (s *Schema) Index(name string) *Index {
	o := s.Find(name)
	for _, x := range s.Indexes {
		if o != nil && x.Name == o.Name {
			return x
		}
	}
	return nil
}

// ForWriting returns an index for one command. It reads the schema anew and keeps no
// statement running, which would block the command's changes to the schema.
func (r *Registry) ForWriting(schema, name string, arguments []string) (*Index, error) {
	// SQLite retries an outdated write after undoing it. Under an UPDATE OR REPLACE's
	// delete trigger it cannot undo one statement, and rolls back the transaction instead.
	r.Conn.ForgetStatements()
	s, err := r.load(schema)
	if err != nil {
		return nil, err
	}
	return s.newIndex(name, arguments), nil
}

// adopt notes that this connection wrote a root.
func (r *Registry) adopt(schema string, root *bitmapindex.Root) error {
	databases, err := r.Conn.Rows("PRAGMA database_list")
	for _, row := range databases {
		if row[1].Text() == schema && row[2].Text() == "" {
			r.fleeting[root.Token] = root
		}
	}
	return err
}

// retire frees what the cache holds for a root alone. Its successor is nil if it has none.
func (r *Registry) retire(root, successor *bitmapindex.Root) {
	delete(r.fleeting, root.Token)
	Cache.Retire(root, successor)
}
