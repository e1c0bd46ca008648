package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSample(t *testing.T) {
	var out strings.Builder
	const want = "unreadible: unreadable\nprepainteed: prepainted, prepainter, preprinted, repainted\nrebildin: rebuilding\n"
	if err := run(&out, "", 2, nil); err != nil || out.String() != want {
		t.Error(out.String(), err)
	}
}

func TestOwnList(t *testing.T) {
	for _, content := range []string{
		"\ufeffcafé\r\ncage\r\n\r\ncafé\r\nO'Neil",
		"café\rcage\rO'Neil\r",
		"caf\xe9\ncage\nO'Neil\n",
		"cafe\u0301\ncage\nO'Neil\n",
	} {
		list := filepath.Join(t.TempDir(), "words")
		if err := os.WriteFile(list, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		const want = "CAGÉ: cage, café\nacfe: café\noneil: O'Neil\nx: (nothing near)\n"
		if err := run(&out, list, 1, []string{"CAGÉ", "acfe", "oneil", "x"}); err != nil || out.String() != want {
			t.Errorf("%q: %s %v", content, &out, err)
		}
	}
}

func TestEmptyList(t *testing.T) {
	if err := run(io.Discard, os.DevNull, 1, nil); err == nil || !strings.Contains(err.Error(), "holds no words") {
		t.Error(err)
	}
}
