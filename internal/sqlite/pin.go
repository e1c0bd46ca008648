package sqlite

// #include "bridge.h"
import "C"

import "github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"

// A Pin holds a read transaction on one schema, so that several statements see one snapshot.
type Pin struct {
	conn     *Conn
	handle   *C.sqlite3_stmt
	holders  int
	prepares C.int
	epoch    uint64
}

// Pin starts or joins a read transaction on a schema. The caller must Release it.
func (c *Conn) Pin(schema string) (*Pin, error) {
	p := c.pins[schema]
	if p == nil {
		p = &Pin{conn: c}
		c.pins[schema] = p
	}
	if p.holders == 0 {
		if err := p.begin(schema); err != nil {
			return nil, err
		}
	}
	p.holders++
	return p, nil
}

func (p *Pin) begin(schema string) (err error) {
	c := p.conn
	if p.handle == nil {
		if err := c.anchor(); err != nil {
			return err
		}
		if p.handle, err = c.prepare("SELECT count(*) FROM " + sqltext.Qualified(schema, "sqlite_master") + " WHERE 0"); err != nil {
			return err
		}
		p.prepares = -1
	}
	if err := c.errorOf(C.q_step(c.api, p.handle)); err != nil {
		C.q_reset(c.api, p.handle)
		return err
	}
	if prepares := C.q_stmt_status(c.api, p.handle, C.SQLITE_STMTSTATUS_REPREPARE, 0); prepares != p.prepares {
		p.prepares = prepares
		p.epoch++
	}
	return nil
}

// Epoch changes whenever SQLite would compile a statement on this schema anew: after a change to
// it or to temp, a rollback of one, a DETACH, a redefined function or collation, or a flag pragma.
// Unlike the schema version, an epoch is never used again.
func (p *Pin) Epoch() uint64 { return p.epoch }

// Release ends one hold.
func (p *Pin) Release() {
	if p.holders--; p.holders == 0 {
		C.q_reset(p.conn.api, p.handle)
	}
}

func (c *Conn) finalizePins() {
	for _, p := range c.pins {
		if p.holders == 0 {
			C.q_finalize(c.api, p.handle)
			p.handle = nil
		}
	}
}
