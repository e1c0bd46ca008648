package extension_test

import (
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/extension"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func kernelOfANewConnection() (name string, err error) {
	ext.Register()
	db := sqlx.MustOpen("sqlite3", ":memory:")
	defer func() { _ = db.Close() }()
	err = db.Get(&name, "SELECT quorum_config('kernel')")
	return name, err
}

func TestAKernelSetByTheProgramIsObeyed(t *testing.T) {
	for _, isa := range simd.Supported() {
		extension.ForgetKernel()
		t.Setenv("QUORUM_KERNEL", isa.String())
		if got, err := kernelOfANewConnection(); got != isa.String() || threshold.Kernel() != got {
			t.Errorf("asked for %v: SQL has %q, package threshold %q, and the error is %v", isa, got, threshold.Kernel(), err)
		}
	}
}

func TestAnUnknownKernelFailsEachLoadUntilItIsCorrected(t *testing.T) {
	extension.ForgetKernel()
	t.Setenv("QUORUM_KERNEL", "sse9")
	for range 2 {
		if _, err := kernelOfANewConnection(); err == nil || !strings.Contains(err.Error(), `QUORUM_KERNEL is "sse9"`) {
			t.Fatalf("the error is %v", err)
		}
	}
	t.Setenv("QUORUM_KERNEL", "go")
	if got, err := kernelOfANewConnection(); got != "go" {
		t.Errorf("the kernel is %q, and the error %v", got, err)
	}
}
