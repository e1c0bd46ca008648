package extension

// #include <stdlib.h>
import "C"

import (
	"os"
	"runtime"
	"sync"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

var kernel struct {
	sync.Mutex
	chosen bool
}

// chooseKernel obeys QUORUM_KERNEL at the first load. After an error, the next load reads it again.
func chooseKernel() error {
	kernel.Lock()
	defer kernel.Unlock()
	if kernel.chosen {
		return nil
	}
	err := simd.Use(hostVariable(simd.Variable))
	kernel.chosen = err == nil
	return err
}

// hostVariable reads the environment as it is now. On Unix, os.Getenv has only
// a copy from when the process started, which lacks what a C or Python host has set since.
func hostVariable(name string) string {
	if runtime.GOOS == "windows" {
		return os.Getenv(name)
	}
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	return C.GoString(C.getenv(cName))
}
