package sqlite

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"
)

// internalPrefix starts the names of the modules that only the extension's own statements use.
const internalPrefix = "quorum_internal_"

var (
	installer atomic.Pointer[func(*Conn) error]
	loaded    sync.Map // the *Conn of each *C.sqlite3 that has the extension
)

// definition is a function or a module of one connection.
//
// SQLite holds a binding for it until the host replaces it, drops it or closes the
// connection. The Conn lives for as long as SQLite holds any of its bindings.
type definition struct {
	function *Function
	module   *Module
	// created tells that SQLite has accepted it once.
	created  bool
	bindings int
}

// OnLoad sets what is run for each connection that loads the extension. It defines the functions and modules.
func OnLoad(install func(*Conn) error) { installer.Store(&install) }

// EntryPoint returns the address of the extension's C entry point.
func EntryPoint() unsafe.Pointer { return C.sqlite3_quorum_init }

// OnClose has release run when the connection closes. It must not use the connection.
func (c *Conn) OnClose(release func()) { c.onClose = append(c.onClose, release) }

//export quorumLoad
func quorumLoad(api *C.quorum_api, db *C.sqlite3, version C.int, message **C.char) C.int {
	var c *Conn
	if earlier, found := loaded.Load(db); found {
		c = earlier.(*Conn)
	} else {
		c = newConn(api, db, int(version))
	}
	c.holders++
	defer c.letGo()
	return c.guard(message, c.load)
}

func newConn(api *C.quorum_api, db *C.sqlite3, version int) *Conn {
	c := &Conn{api: api, db: db, version: version, idle: map[string]*statement{}, pins: map[string]*Pin{}}
	c.handle = cgo.NewHandle(c)
	c.definitions = []*definition{{module: anchorModule(c)}, {module: carrierModule(c)}}
	loaded.Store(db, c)
	return c
}

// load gives SQLite what it lacks: all at first, and later what an earlier load failed at or the host has dropped.
func (c *Conn) load() error {
	if c.installed {
		// SQLite lets go of dropped modules when it next compiles a statement, whatever comes of that.
		_ = c.Check("SELECT 1")
	} else if err := (*installer.Load())(c); err != nil {
		return err
	}
	c.installed = true
	for index, d := range c.definitions {
		if d.bindings > 0 || d.function != nil && d.created {
			continue
		}
		if err := c.create(index); err != nil {
			return err
		}
	}
	return nil
}

// Provides reports whether the extension defined a function of that very arity, and the host has not replaced it.
func (c *Conn) Provides(name string, arity int) bool {
	return slices.ContainsFunc(c.definitions, func(d *definition) bool {
		return d.function != nil && d.function.Name == name && d.function.Arity == arity && d.bindings > 0
	})
}

func (c *Conn) define(d *definition) error {
	if c.installed {
		return errors.New("functions and modules can be defined only while the extension loads")
	}
	c.definitions = append(c.definitions, d)
	return nil
}

// create hands a definition to SQLite, which destroys the binding if it fails.
func (c *Conn) create(index int) error {
	d := c.definitions[index]
	binding := (*C.quorum_binding)(C.malloc(C.sizeof_quorum_binding))
	*binding = C.quorum_binding{api: c.api, conn: C.uintptr_t(c.handle), index: C.int(index)}
	d.bindings++
	c.holders++
	var err error
	if d.function != nil {
		err = c.createFunction(d.function, binding)
	} else {
		err = c.createModule(d.module, binding)
	}
	d.created = d.created || err == nil
	return err
}

// restoreModule creates an internal module again if a statement failed for the lack of it.
// A host that calls sqlite3_drop_modules cannot know to keep those.
func (c *Conn) restoreModule(failure error) (restored bool) {
	suffix, isInternal := strings.CutPrefix(failure.Error(), "no such table: "+internalPrefix)
	if !isInternal {
		return false
	}
	for index, d := range c.definitions {
		if d.module != nil && d.module.Name == internalPrefix+suffix {
			return c.create(index) == nil
		}
	}
	return false
}

func (c *Conn) createFunction(f *Function, binding *C.quorum_binding) error {
	rc := C.quorum_create_function(c.db, cString(f.Name), C.int(f.Arity), C.int(f.Flags), cBool(f.Aggregate != nil), binding)
	switch {
	case rc < 0:
		return errors.New("sqlite-quorum serves at most 8 copies of SQLite in one process")
	case rc == C.SQLITE_BUSY:
		return fmt.Errorf("the connection already has a function %s, which SQLite cannot replace while a statement runs: "+
			"remove it, or load the extension through the host's API rather than by SELECT load_extension", f.Name)
	case rc != C.SQLITE_OK:
		return fmt.Errorf("creating function %s: %w", f.Name, c.errorOf(rc))
	}
	return nil
}

func (c *Conn) createModule(m *Module, binding *C.quorum_binding) error {
	rc := C.quorum_create_module(c.db, cString(m.Name), cBool(m.Create != nil), binding)
	if rc != C.SQLITE_OK {
		return fmt.Errorf("creating module %s: %w", m.Name, c.errorOf(rc))
	}
	return nil
}

//export quorumUnbind
func quorumUnbind(binding *C.quorum_binding) {
	c := connOf(binding)
	c.definitions[binding.index].bindings--
	c.letGo()
}

// letGo ends one hold on the Conn, and the Conn itself with the last.
func (c *Conn) letGo() {
	c.holders--
	if c.holders > 0 {
		return
	}
	loaded.Delete(c.db)
	for _, release := range c.onClose {
		release()
	}
	c.handle.Delete()
}

func connOf(binding *C.quorum_binding) *Conn { return cgo.Handle(binding.conn).Value().(*Conn) }
