package sqlite

import (
	"errors"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// isolation is what a read transaction of the connection guarantees.
type isolation uint8

const (
	isolationUnknown isolation = iota
	serializable
	readUncommitted
)

// The carrier is a table whose scan runs the work of Isolated.
const carrierName = internalPrefix + "carrier"

type carrier struct{ conn *Conn }

func carrierModule(c *Conn) *Module {
	return &Module{
		Name:       carrierName,
		Columns:    "unused",
		DirectOnly: true,
		Connect:    func([]string) (Table, error) { return carrier{c}, nil },
	}
}

func (carrier) Plan(*PlanRequest) error { return nil }

func (t carrier) Open() Cursor { return t }

func (t carrier) Filter(int, FilterArgs) error {
	work := t.conn.carried
	if work == nil {
		return errInternalTable
	}
	t.conn.carried = nil
	work()
	return nil
}

func (carrier) Fill(*Rows) (bool, error) { return false, nil }

var errInternalTable = errors.New("this table is for internal use")

// Isolated runs work so that no other connection changes what it reads. The caller holds a Pin.
//
// A pin is enough, except under PRAGMA read_uncommitted in a shared cache. There a writer is kept out only during
// one step of a statement that uses the database, so the work runs inside such a step.
func (c *Conn) Isolated(work func() error) error {
	if c.isolation == isolationUnknown {
		c.isolation = readUncommitted // also if an authorizer keeps the setting from us
		if setting, _ := c.Value("PRAGMA read_uncommitted"); setting == value.Int(0) {
			c.isolation = serializable
		}
	}
	if c.isolation == serializable || c.carrying {
		return work()
	}
	return c.carry(work)
}

func (c *Conn) carry(work func() error) error {
	var reads []string
	for _, schema := range c.Schemas() {
		reads = append(reads, "(SELECT 1 FROM "+sqltext.Qualified(schema, "sqlite_master")+" WHERE 0)")
	}
	outcome := Withheld("reading " + carrierName)
	c.carrying = true
	c.carried = func() { outcome = contain(work) }
	defer func() { c.carrying, c.carried = false, nil }()
	if err := c.Exec("SELECT " + strings.Join(reads, ", ") + " FROM " + carrierName); err != nil {
		return err
	}
	return outcome
}
