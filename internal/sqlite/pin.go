package sqlite

// #include "bridge.h"
import "C"

import (
	"hash/maphash"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// From this version on, sqlite3_deserialize is known to have every statement compiled anew.
const deserializeExpiresStatements = 3_054_001

// A Pin holds a read transaction on one schema, so that several statements see one snapshot.
//
// It does so by leaving a statement, its reader, on its first row. The reader runs while the pin has
// holders, which are calls of the extension, or keepers, which are the host's statements that made such calls.
type Pin struct {
	conn   *Conn
	schema string
	shared *C.quorum_pin
	// relief holds the transaction while the reader is started again.
	relief *C.sqlite3_stmt

	epoch          uint64
	recompilations C.int
	// imageHash sums up the declarations of a deserialized database, on hosts that need it. Else it is 0.
	imageHash uint64
}

// Pin starts or joins a read transaction on a schema. The caller must Release it.
func (c *Conn) Pin(schema string) (*Pin, error) {
	p := c.pins[schema]
	if p == nil {
		p = c.newPin(schema)
	}
	p.shared.holders++
	if p.shared.holders > 1 {
		return p, nil
	}
	if err := p.begin(); err != nil {
		p.shared.holders--
		p.end()
		return nil, err
	}
	return p, nil
}

func (c *Conn) newPin(schema string) *Pin {
	p := &Pin{conn: c, schema: schema, shared: (*C.quorum_pin)(C.malloc(C.sizeof_quorum_pin))}
	C.memset(unsafe.Pointer(p.shared), 0, C.sizeof_quorum_pin)
	p.shared.api, p.shared.db = c.api, c.db
	p.shared.schema, p.shared.number = C.CString(schema), C.int(len(c.pins))
	if c.version < deserializeExpiresStatements {
		p.shared.image_vfs = C.q_vfs_find(c.api, cString("memdb"))
	}
	c.OnClose(func() {
		C.free(unsafe.Pointer(p.shared.schema))
		C.free(unsafe.Pointer(p.shared))
	})
	c.pins[schema] = p
	return p
}

// sql gives one row, and calls no function that an authorizer could refuse.
func (p *Pin) sql() string {
	return "SELECT (SELECT 1 FROM " + sqltext.Qualified(p.schema, "sqlite_master") + " WHERE 0)"
}

func (p *Pin) begin() (err error) {
	c := p.conn
	switch {
	case p.shared.reader == nil:
		if err := c.anchor(); err != nil {
			return err
		}
		p.shared.reader, err = c.prepare(p.sql())
		p.recompilations = -1
	case p.shared.keepers > 0:
		// Only a statement that starts is compiled anew, and that is what tells of a new epoch.
		err = p.relieve()
		defer C.q_reset(c.api, p.relief)
	}
	if err != nil {
		return err
	}
	if err := p.started(C.quorum_pin_step(p.shared)); err != nil {
		return err
	}
	if p.shared.recompilations != p.recompilations {
		p.recompilations = p.shared.recompilations
		p.newEpoch()
	}
	if p.shared.is_image != 0 {
		return p.noticeNewImage()
	}
	p.imageHash = 0
	return nil
}

// relieve stops the reader without ending the transaction.
func (p *Pin) relieve() (err error) {
	c := p.conn
	if p.relief == nil {
		p.relief, err = c.prepare(p.sql())
	}
	if err == nil {
		err = p.started(C.q_step(c.api, p.relief))
	}
	if err == nil {
		C.q_reset(c.api, p.shared.reader)
	}
	return err
}

// started returns the error of a first step that gave no row.
func (p *Pin) started(rc C.int) error {
	switch rc {
	case C.SQLITE_ROW:
		return nil
	case C.SQLITE_DONE:
		return Withheld("SELECT")
	}
	return explainRefusal(p.conn.errorOf(rc), p.sql())
}

func (p *Pin) newEpoch() {
	p.epoch++
	p.conn.isolation = isolationUnknown
}

var imageSeed = maphash.MakeSeed()

// noticeNewImage starts an epoch if sqlite3_deserialize has put other declarations in place. If the two
// images have the same schema version, older hosts go on running the statements compiled for the first.
func (p *Pin) noticeNewImage() error {
	var hash maphash.Hash
	hash.SetSeed(imageSeed)
	sql := "SELECT CAST(rowid || ' ' || rootpage || ' ' || sql AS BLOB) FROM " + sqltext.Qualified(p.schema, "sqlite_master")
	err := p.conn.Each(sql, nil, func(row []value.Value) error {
		_, err := hash.WriteString(row[0].Text())
		return err
	})
	if err == nil && hash.Sum64() != p.imageHash {
		p.imageHash = hash.Sum64()
		p.conn.ForgetStatements()
		p.newEpoch()
	}
	return err
}

// Epoch changes whenever SQLite would compile a statement on this schema anew: after a change to it or
// to temp, a rollback of one, a DETACH, a replaced function or collation, a new authorizer, or a flag pragma.
// Unlike the schema version, an epoch is never used again.
func (p *Pin) Epoch() uint64 { return p.epoch }

// Release ends one hold. Under a function of a query, the transaction lasts until the host's statement ends,
// as it would had the statement read a table itself: a SELECT without FROM holds none of its own.
func (p *Pin) Release() {
	p.shared.holders--
	switch c := p.conn; {
	case p.shared.holders > 0:
	case c.caller != nil && c.anchors > 0:
		C.quorum_pin_keep(p.shared, c.caller)
	default:
		p.end()
	}
}

func (p *Pin) end() {
	if p.conn.anchors == 0 {
		p.finalize()
	} else if p.shared.keepers == 0 {
		C.q_reset(p.conn.api, p.shared.reader)
	}
}

func (p *Pin) finalize() {
	C.q_finalize(p.conn.api, p.shared.reader)
	C.q_finalize(p.conn.api, p.relief)
	p.shared.reader, p.relief = nil, nil
}

func (c *Conn) finalizePins() {
	for _, p := range c.pins {
		if p.shared.holders == 0 {
			p.finalize()
		}
	}
}

// Overloads returns a number that changes when the host adds a function that a call could mean.
// That starts no epoch, unless the new function has the very arity and encoding of the old.
// It can be told only under a pin; without one it is -1.
func (c *Conn) Overloads(name string, arity int) int {
	for _, p := range c.pins {
		if p.shared.holders > 0 {
			return int(C.quorum_overloads(p.shared, cString(name), C.int(arity)))
		}
	}
	return -1
}
