package snapshot

import (
	"maps"
	"slices"
)

// matrix is sparse, symmetric and positive definite. It is factored in place as L·D·Lᵀ.
type matrix struct {
	order    []int // of elimination, least degree first
	rank     []int
	diagonal []float64
	rows     [][]int // for each column, the rows that are eliminated after it, sorted
	values   [][]float64
}

func newMatrix(n int, pairs [][2]int) *matrix {
	m := &matrix{rank: make([]int, n), diagonal: make([]float64, n), rows: make([][]int, n), values: make([][]float64, n)}
	neighbours := make([]map[int]bool, n)
	for i := range neighbours {
		neighbours[i] = map[int]bool{}
	}
	for _, p := range pairs {
		neighbours[p[0]][p[1]], neighbours[p[1]][p[0]] = true, true
	}
	for degree := 1; len(m.order) < n; degree += 1 + degree/4 {
		for i := range n {
			if neighbours[i] == nil || len(neighbours[i]) > degree {
				continue
			}
			m.rows[i] = slices.Sorted(maps.Keys(neighbours[i]))
			for _, j := range m.rows[i] {
				maps.Copy(neighbours[j], neighbours[i])
				delete(neighbours[j], i)
				delete(neighbours[j], j)
			}
			m.rank[i], m.order, m.values[i], neighbours[i] = len(m.order), append(m.order, i), make([]float64, len(m.rows[i])), nil
		}
	}
	return m
}

func (m *matrix) clear() {
	clear(m.diagonal)
	for _, column := range m.values {
		clear(column)
	}
}

func (m *matrix) addDiagonal(i int, value float64) { m.diagonal[i] += value }

func (m *matrix) add(i, j int, value float64) {
	if m.rank[i] > m.rank[j] {
		i, j = j, i
	}
	place, _ := slices.BinarySearch(m.rows[i], j)
	m.values[i][place] += value
}

func (m *matrix) factor() {
	for _, i := range m.order {
		for a, j := range m.rows[i] {
			factor := m.values[i][a] / m.diagonal[i]
			m.diagonal[j] -= factor * m.values[i][a]
			for c := a + 1; c < len(m.rows[i]); c++ {
				m.add(j, m.rows[i][c], -factor*m.values[i][c])
			}
			m.values[i][a] = factor
		}
	}
}

func (m *matrix) solve(x []float64) {
	for _, i := range m.order {
		for a, j := range m.rows[i] {
			x[j] -= m.values[i][a] * x[i]
		}
	}
	for _, i := range slices.Backward(m.order) {
		x[i] /= m.diagonal[i]
		for a, j := range m.rows[i] {
			x[i] -= m.values[i][a] * x[j]
		}
	}
}
