package algorithms

// entry is a source's next key.
type entry struct {
	key    int64
	source int
}

// heap is a binary min-heap. It is the inner loop of five algorithms, which container/heap would slow severalfold.
type heap []entry

func (h *heap) push(e entry) {
	*h = append(*h, e)
	entries, i := *h, len(*h)-1
	for ; i > 0 && entries[(i-1)/2].key > e.key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = e
}

func (h *heap) pop() entry {
	top, last := (*h)[0], (*h)[len(*h)-1]
	if *h = (*h)[:len(*h)-1]; len(*h) > 0 {
		h.replaceTop(last)
	}
	return top
}

func (h *heap) raiseTop(key int64) { h.replaceTop(entry{key, (*h)[0].source}) }

func (h *heap) replaceTop(e entry) {
	entries, i := *h, 0
	for child := 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) {
			child += oneIf(entries[child+1].key < entries[child].key)
		}
		if entries[child].key >= e.key {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i] = e
}

// oneIf compiles to no branch, so it suits a condition that the processor cannot predict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
