package competition

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// maxArchiveBytes limits the text in an archive, which is all read into bitmaps in memory.
const maxArchiveBytes = 1 << 30

// ReadArchive reads a zip file in which each member is a bitmap: integers between commas or white space.
// A query takes N of them at random. Folders and hidden files are passed over.
func ReadArchive(ctx context.Context, file string) (Dataset, error) {
	bitmaps, err := readMembers(ctx, file)
	if err != nil {
		return Dataset{}, fmt.Errorf("%s: %w", file, err)
	}
	name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	return Dataset{name, idset.Union(bitmaps...), func(rng *rand.Rand, n, _ int) []*idset.Set {
		shuffled := slices.Clone(bitmaps)
		rng.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		return exactly(n, shuffled)
	}}, nil
}

func readMembers(ctx context.Context, file string) (bitmaps []*idset.Set, err error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, archive.Close()) }()
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(path.Base(f.Name), ".")
	})
	if len(members) == 0 {
		return nil, errors.New("the archive holds no bitmaps")
	}
	// The zip reader fails on a member that is longer than it claims.
	room := uint64(maxArchiveBytes)
	for _, member := range members {
		if member.UncompressedSize64 > room {
			return nil, fmt.Errorf("the archive unpacks to more than the limit of %d MiB", maxArchiveBytes>>20)
		}
		room -= member.UncompressedSize64
	}
	for _, member := range members {
		bitmap, err := readMember(member)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, fmt.Errorf("member %q: %w", member.Name, err)
		}
		bitmaps = append(bitmaps, bitmap)
	}
	return bitmaps, nil
}

func readMember(member *zip.File) (_ *idset.Set, err error) {
	text, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, text.Close()) }()
	var ids idset.Accumulator
	fields := bufio.NewScanner(text)
	fields.Split(splitFields)
	for fields.Scan() {
		id, err := strconv.ParseInt(fields.Text(), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%.40q is not a 64-bit integer", fields.Text())
		}
		ids.Add(id)
	}
	return ids.Set(), fields.Err()
}

func splitFields(data []byte, atEOF bool) (advance int, field []byte, err error) {
	const separators = ", \t\r\n"
	rest := bytes.TrimLeft(data, separators)
	advance = len(data) - len(rest)
	if end := bytes.IndexAny(rest, separators); end >= 0 {
		return advance + end, rest[:end], nil
	}
	if atEOF && len(rest) > 0 {
		return len(data), rest, nil
	}
	return advance, nil, nil
}
