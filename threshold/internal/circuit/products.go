package circuit

import (
	"iter"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// sumOfProducts is the OR of one product for each way to reach an accepted count. A threshold is monotone,
// so its products are the C(N, T) choices of T inputs. Any other function needs whole minterms.
func (g *graph) sumOfProducts(wires []wire, f *symmetric.Function) wire {
	sum := zero
	for size := range productSizes(f) {
		for chosen := range combinations(len(wires), size) {
			product := wires[chosen[0]]
			for _, i := range chosen[1:] {
				product = g.and(product, wires[i])
			}
			if !f.IsThreshold() {
				product = g.withoutOthers(product, wires, chosen)
			}
			sum = g.or(sum, product)
		}
	}
	return sum
}

func (g *graph) withoutOthers(product wire, wires []wire, chosen []int) wire {
	for i, w := range wires {
		if len(chosen) > 0 && chosen[0] == i {
			chosen = chosen[1:]
		} else {
			product = g.andNot(product, w)
		}
	}
	return product
}

// productSizes yields how many inputs are true in each family of products.
func productSizes(f *symmetric.Function) iter.Seq[int] {
	return func(yield func(int) bool) {
		for r := range f.Ranges() {
			if f.IsThreshold() {
				r.Hi = r.Lo
			}
			for size := r.Lo; size <= r.Hi; size++ {
				if !yield(int(size)) {
					return
				}
			}
		}
	}
}

// productsFit reports, without building it, whether f's sum of products has at most MaxProductGates gates.
func productsFit(f *symmetric.Function) bool {
	n, gates := f.N(), int64(-1)
	if n > MaxProductGates {
		return false
	}
	for size := range productSizes(f) {
		k, literals := int64(size), n
		if f.IsThreshold() {
			literals = k
		}
		products := int64(1)
		for i := int64(0); i < min(k, n-k) && products <= MaxProductGates; i++ {
			products = products * (n - i) / (i + 1)
		}
		if gates += products * literals; gates > MaxProductGates {
			return false
		}
	}
	return true
}

// combinations yields each ascending choice of k among 0..n-1, in one reused slice.
func combinations(n, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		chosen := make([]int, k)
		for i := range chosen {
			chosen[i] = i
		}
		for yield(chosen) {
			i := k - 1
			for i >= 0 && chosen[i] == n-k+i {
				i--
			}
			if i < 0 {
				return
			}
			for chosen[i]++; i+1 < k; i++ {
				chosen[i+1] = chosen[i] + 1
			}
		}
	}
}
