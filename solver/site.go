package solver

import "math"

// Site holds the physical constants of a place. Start from SiteAt and override what is known better.
type Site struct {
	Gravity        float64 // m/s²
	BarometricHead float64 // m of water
	VapourHead     float64 // m of water, absolute
	Density        float64 // kg/m³
	BulkModulus    float64 // Pa
	Viscosity      float64 // kinematic, m²/s
}

const (
	standardGravity    = 9.80665
	standardAtmosphere = 101325.0 // Pa
	zeroCelsius        = 273.15
)

// SiteAt gives the constants for fresh water at an altitude in metres and a temperature of 0 to 100 °C.
func SiteAt(altitude, celsius float64) Site {
	t := celsius
	// Density by Kell (1975), and the speed of sound by Marczak (1997), which gives K = ρc².
	density := polynomial(t, 999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12) / (1 + 16.879850e-3*t)
	sound := polynomial(t, 1402.385, 5.038813, -5.799136e-2, 3.287156e-4, -1.398845e-6, 2.787860e-9)
	vapour := 611.21 * math.Exp((18.678-t/234.5)*t/(257.14+t))            // Buck (1996)
	viscosity := 2.414e-5 * math.Pow(10, 247.8/(t+zeroCelsius-140))       // Vogel's form, Pa·s
	air := standardAtmosphere * math.Pow(1-2.25577e-5*altitude, 5.255877) // the standard atmosphere
	weight := density * standardGravity
	return Site{
		Gravity:        standardGravity,
		BarometricHead: air / weight,
		VapourHead:     vapour / weight,
		Density:        density,
		BulkModulus:    density * sound * sound,
		Viscosity:      viscosity / density,
	}
}

// VapourPressure is the gauge pressure at which the water boils, in metres: about −10.11 at sea level.
func (s Site) VapourPressure() float64 { return s.VapourHead - s.BarometricHead }

// PascalsPerMetre converts metres of this site's water to pascals.
func (s Site) PascalsPerMetre() float64 { return s.Density * s.Gravity }

// polynomial evaluates c[0] + c[1]·x + ….
func polynomial(x float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}
