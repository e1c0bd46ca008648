package sqlite

import "errors"

// The anchor is a table that exists only to be disconnected. sqlite3_close
// refuses a connection that has prepared statements, but first disconnects its
// virtual tables: the one moment at which the extension can finalize its own.
const anchorName = "quorum_internal_anchor"

type anchor struct{ conn *Conn }

func anchorModule(c *Conn) *Module {
	return &Module{
		Name:       anchorName,
		Columns:    "unused",
		DirectOnly: true,
		Connect:    func([]string) (Table, error) { return anchor{c}, nil },
	}
}

func (anchor) Plan(*PlanRequest) error { return nil }

func (anchor) Open() Cursor { return anchor{} }

func (anchor) Filter(int, FilterArgs) error { return errors.New("this table is for internal use") }

func (anchor) Fill(*Rows) (bool, error) { return false, nil }

func (a anchor) disconnect() {
	a.conn.anchored = false
	a.conn.finalizeIdle()
	a.conn.finalizePins()
}

// anchor connects the anchor table, which must precede keeping any statement.
func (c *Conn) anchor() error {
	if c.anchored {
		return nil
	}
	err := c.Check("SELECT 1 FROM " + anchorName)
	c.anchored = err == nil
	return err
}
