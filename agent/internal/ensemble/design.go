package ensemble

import (
	"math"
	"math/rand/v2"
)

// dimensions counts the uncertain values: wave speed, friction, inertia and gas charge.
const dimensions = 4

// design is a Latin hypercube of standard normal deviates: each value takes the middle of each of size equally
// likely slices once. Of many seeded pairings of the slices it keeps the least correlated, since a chance
// correlation between two values would widen or narrow every band.
func design(size int) [][dimensions]float64 {
	const pairings = 200
	points := make([][dimensions]float64, size)
	for i := range points {
		z := math.Sqrt2 * math.Erfinv(2*(float64(i)+0.5)/float64(size)-1)
		points[i] = [dimensions]float64{z, z, z, z}
	}
	random := rand.New(rand.NewPCG(1, uint64(size)))
	for d := 1; d < dimensions; d++ {
		best, least := make([]float64, size), math.Inf(1)
		for range pairings {
			random.Shuffle(size, func(i, j int) { points[i][d], points[j][d] = points[j][d], points[i][d] })
			if c := correlation(points, d); c < least {
				least = c
				for i := range points {
					best[i] = points[i][d]
				}
			}
		}
		for i := range points {
			points[i][d] = best[i]
		}
	}
	return points
}

// correlation measures how far column d goes with the columns before it.
func correlation(points [][dimensions]float64, d int) float64 {
	total := 0.0
	for other := range d {
		sum := 0.0
		for _, p := range points {
			sum += p[d] * p[other]
		}
		total += sum * sum
	}
	return total
}

// factor is log-normal with a median of 1, so that it stays positive however wide the spread.
func factor(spread, z float64) float64 { return math.Exp(spread * z) }
