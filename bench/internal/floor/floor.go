// Package floor loads each byte of a query's prepared inputs once and does
// nothing else: the least that a kernel which skips nothing can cost.
package floor

/*
#include <stddef.h>
#include <stdint.h>

typedef struct { const uint16_t *start; size_t length; } span;

// One loop for each width, because the compiler spills a vector wider than its registers.
#define DEFINE_READER(name, bytes) \
static uint16_t name(const span *spans, size_t count) { \
	typedef uint64_t vector __attribute__((vector_size(bytes), aligned(2), may_alias)); \
	enum { lanes = bytes / sizeof(uint16_t) }; \
	vector a = {0}, b = {0}; \
	uint64_t all = 0; \
	for (size_t i = 0; i < count; i++) { \
		const uint16_t *at = spans[i].start, *end = at + spans[i].length; \
		if (end - at < lanes) { \
			for (; at < end; at++) all |= *at; \
			continue; \
		} \
		for (; end - at >= 4 * lanes; at += 4 * lanes) { \
			const vector *v = (const vector *)at; \
			a |= v[0] | v[1]; \
			b |= v[2] | v[3]; \
		} \
		for (; end - at >= lanes; at += lanes) a |= *(const vector *)at; \
		if (at < end) b |= *(const vector *)(end - lanes); \
	} \
	a |= b; \
	for (int i = 0; i < bytes / 8; i++) all |= a[i]; \
	return all | all >> 16 | all >> 32 | all >> 48; \
}

DEFINE_READER(read_16, 16)
#ifdef __x86_64__
__attribute__((target("avx2"))) DEFINE_READER(read_32, 32)
__attribute__((target("avx512f"))) DEFINE_READER(read_64, 64)
#endif

// The address is passed as an integer so that cgo does not walk the spans on each call.
static uint16_t read_spans(uintptr_t spans, size_t count) {
#ifdef __x86_64__
	if (__builtin_cpu_supports("avx512f")) return read_64((const span *)spans, count);
	if (__builtin_cpu_supports("avx2")) return read_32((const span *)spans, count);
#endif
	return read_16((const span *)spans, count);
}
*/
import "C"

import (
	"runtime"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// A Reader reads one query's inputs.
type Reader struct {
	spans  []C.span
	pinner runtime.Pinner
}

// New lists the sets' containers. Of a bitset it takes only the cache lines
// from its first id to its last. The caller must Close the reader.
func New(sets []*idset.Set) *Reader {
	r := &Reader{}
	for _, set := range sets {
		for _, chunk := range set.Chunks() {
			switch chunk.Kind {
			case idset.Array:
				add(r, chunk.Array())
			case idset.Runs:
				add(r, chunk.Runs())
			case idset.Bitset:
				add(r, chunk.Bitset()[chunk.First/512*8:(chunk.Last/512+1)*8])
			}
		}
	}
	r.pinner.Pin(unsafe.SliceData(r.spans))
	return r
}

func add[T any](r *Reader, container []T) {
	r.pinner.Pin(&container[0])
	bytes := len(container) * int(unsafe.Sizeof(container[0]))
	r.spans = append(r.spans, C.span{start: (*C.uint16_t)(unsafe.Pointer(&container[0])), length: C.size_t(bytes / 2)})
}

// Read returns the OR of the containers' 16-bit words.
func (r *Reader) Read() uint16 {
	return uint16(C.read_spans(C.uintptr_t(uintptr(unsafe.Pointer(unsafe.SliceData(r.spans)))), C.size_t(len(r.spans))))
}

// Close lets the containers go.
func (r *Reader) Close() { r.pinner.Unpin() }
