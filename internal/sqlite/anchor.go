package sqlite

// The anchor is a table that exists only to be disconnected. sqlite3_close
// refuses a connection that has prepared statements, but first disconnects its
// virtual tables: the one moment at which the extension can finalize its own.
//
// It is also disconnected, at any later compilation, after the host has dropped
// its module. So a statement that was in use is kept only if there is an anchor.
const anchorName = internalPrefix + "anchor"

type anchor struct{ conn *Conn }

func anchorModule(c *Conn) *Module {
	return &Module{
		Name:       anchorName,
		Columns:    "unused",
		DirectOnly: true,
		Connect: func([]string) (Table, error) {
			c.anchors++
			return anchor{c}, nil
		},
	}
}

func (anchor) Plan(*PlanRequest) error { return nil }

func (anchor) Open() Cursor { return anchor{} }

func (anchor) Filter(int, FilterArgs) error { return errInternalTable }

func (anchor) Fill(*Rows) (bool, error) { return false, nil }

func (a anchor) disconnect() {
	a.conn.anchors--
	a.conn.finalizeIdle()
	a.conn.finalizePins()
}

// anchor connects the anchor table, which must precede keeping any statement.
func (c *Conn) anchor() error {
	if c.anchors > 0 {
		return nil
	}
	err := c.Check("SELECT 1 FROM " + anchorName)
	if c.anchors > 0 {
		return nil // SQLite connects a table before it asks the authorizer whether it may be read.
	}
	return err
}
