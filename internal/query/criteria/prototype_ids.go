package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// keyring knows which keys a table has: from its index, or else from the table itself.
type keyring struct {
	source *rowsource.Source
	// snapshot is nil where the table must be scanned.
	snapshot *bitmapindex.Snapshot
}

// idsOf returns the ids that the prototypes stand for, in ascending order. The table need not have them.
func (k keyring) idsOf(prototypes call.Prototypes) ([]value.Value, error) {
	ids, err := k.idsOfBlob(prototypes)
	if err != nil {
		return nil, err
	}
	ofTexts, err := k.idsOfTexts(prototypes)
	if err != nil {
		return nil, err
	}
	if len(ids) == 0 && len(ofTexts) == 0 && len(prototypes.IDs) < 2 {
		return prototypes.IDs, nil
	}
	return k.source.Shape(nil).SortIDs(slices.Concat(ids, ofTexts, prototypes.IDs)), nil
}

func (k keyring) idsOfBlob(prototypes call.Prototypes) ([]value.Value, error) {
	if prototypes.Blob.IsNull() {
		return nil, nil
	}
	isKey, err := k.hasIDOfType(value.TypeBlob)
	if isKey || err != nil {
		return []value.Value{prototypes.Blob}, err
	}
	return prototypes.InBitmap()
}

func (k keyring) idsOfTexts(prototypes call.Prototypes) ([]value.Value, error) {
	texts := prototypes.Texts
	if len(texts) == 0 {
		return nil, nil
	}
	var ambiguous []value.Value
	for _, text := range texts {
		if !text.Number.IsNull() {
			ambiguous = append(ambiguous, text.Key)
		}
	}
	isKey, err := k.which(ambiguous)
	if err != nil {
		return nil, err
	}
	if len(ambiguous) < len(texts) {
		if err := k.checkTakesText(prototypes); err != nil {
			return nil, err
		}
	}
	ids := make([]value.Value, len(texts))
	for i, text := range texts {
		ids[i] = text.Number
		if text.Number.IsNull() || isKey[text.Key] {
			ids[i] = text.Key
		}
	}
	return ids, nil
}

// checkTakesText refuses text that is no number unless the table has text keys or is declared to.
// There, a key that no row has is like any other missing id, and must not end a join over all products.
func (k keyring) checkTakesText(prototypes call.Prototypes) error {
	if k.source.Key != nil && k.source.Key.Affinity == catalog.Text {
		return nil
	}
	hasText, err := k.hasIDOfType(value.TypeText)
	if hasText || err != nil {
		return err
	}
	first := slices.IndexFunc(prototypes.Texts, func(text call.PrototypeText) bool { return text.Number.IsNull() })
	return prototypes.NotAnID(prototypes.Texts[first])
}

func (k keyring) hasIDOfType(of value.Type) (bool, error) {
	if k.snapshot != nil {
		return k.snapshot.HasID(of), nil
	}
	return k.source.HasID(of)
}

// which tells which of some text ids the table has.
func (k keyring) which(ids []value.Value) (map[value.Value]bool, error) {
	if len(ids) == 0 || k.source.Key == nil {
		return nil, nil
	}
	ids = k.source.Shape(nil).SortIDs(ids)
	found := map[value.Value]bool{}
	if k.snapshot == nil {
		return found, k.source.Read(nil).Some(ids, func(key value.Value, _ []value.Value) error {
			found[key.Clone()] = true
			return nil
		})
	}
	positions, err := k.snapshot.Locate(ids)
	if err != nil {
		return nil, err
	}
	present, err := k.snapshot.IDs(positions)
	for _, id := range present {
		found[id] = true
	}
	return found, err
}
