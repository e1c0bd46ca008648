package kernel

// leastFirst is a heap of counts. Those of container/heap would each be boxed.
type leastFirst []int64

func (h *leastFirst) push(count int64) {
	*h = append(*h, count)
	heap, at := *h, len(*h)-1
	for at > 0 && heap[(at-1)/2] > count {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = count
}

func (h leastFirst) replaceLeast(count int64) {
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1] < h[child] {
			child++
		}
		if h[child] >= count {
			break
		}
		h[at], at = h[child], child
	}
	h[at] = count
}
