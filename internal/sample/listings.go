// Package sample makes a table of homes for rent, for the demo and for tests.
// The homes are invented, but their columns are skewed and correlated as real ones are.
package sample

import (
	"math"
	"math/rand/v2"
)

// Schema creates the table.
const Schema = `CREATE TABLE listings (
  id INTEGER PRIMARY KEY,
  city TEXT, area TEXT, kind TEXT,
  bedrooms INTEGER, bathrooms INTEGER, sqft INTEGER, rent INTEGER, built INTEGER,
  heating TEXT, laundry TEXT, parking TEXT, pets TEXT,
  balcony INTEGER, furnished INTEGER, transit_minutes INTEGER
)`

// choices are values to draw from, the commonest first.
type choices[T any] []T

// draw picks each value about 0.7 times as often as the one before it.
func (c choices[T]) draw(random *rand.Rand) T {
	return c[int(random.ExpFloat64()/0.35)%len(c)]
}

type city struct {
	name        string
	rentPerSqft float64
}

type area struct {
	name           string
	premium        float64
	transitMinutes float64
	kinds          choices[kind]
}

type kind struct {
	name     string
	bedrooms choices[int]
	parking  choices[string]
	balcony  float64
}

var (
	apartment = kind{"apartment", choices[int]{1, 2, 0, 3}, choices[string]{"street", "none", "lot", "garage"}, 0.35}
	condo     = kind{"condo", choices[int]{2, 1, 3}, choices[string]{"garage", "lot", "street"}, 0.6}
	townhouse = kind{"townhouse", choices[int]{2, 3, 4}, choices[string]{"driveway", "street", "garage"}, 0.25}
	house     = kind{"house", choices[int]{3, 4, 2, 5}, choices[string]{"garage", "driveway", "street"}, 0.1}

	areas = choices[area]{
		{"midtown", 1.05, 8, choices[kind]{apartment, condo, townhouse}},
		{"suburbs", 0.8, 22, choices[kind]{house, townhouse, apartment}},
		{"downtown", 1.3, 4, choices[kind]{apartment, condo}},
		{"university", 0.95, 7, choices[kind]{apartment, house}},
		{"old town", 1.1, 10, choices[kind]{townhouse, apartment, house}},
		{"waterfront", 1.4, 12, choices[kind]{condo, apartment, house}},
	}
	cities = choices[city]{
		{"Chicago", 2.3}, {"Houston", 1.5}, {"Seattle", 2.9}, {"Denver", 2.2}, {"Boston", 3.6},
		{"Atlanta", 1.8}, {"Portland", 2.1}, {"Austin", 1.9}, {"Pittsburgh", 1.5}, {"Madison", 1.7},
	}
	heating    = choices[string]{"gas", "electric", "heat pump", "radiator"}
	newLaundry = choices[string]{"in unit", "in unit", "shared"}
	oldLaundry = choices[string]{"shared", "none", "in unit"}
	pets       = choices[any]{"none", "cats", "any", nil} // some landlords do not say
)

// listing returns the values of one row, in the order of Schema.
func listing(id int, random *rand.Rand) []any {
	around := func(typical, spread float64) float64 { return typical * math.Exp(spread*random.NormFloat64()) }

	city, area := cities.draw(random), areas.draw(random)
	kind := area.kinds.draw(random)
	bedrooms := kind.bedrooms.draw(random)
	bathrooms := 1 + random.IntN(1+(bedrooms+1)/2)*min(bedrooms/2, 1)
	sqft := around(450+280*float64(bedrooms), 0.15)
	rent := around((300+0.65*sqft)*city.rentPerSqft*area.premium, 0.12)
	built := 2025 - min(int(around(30, 0.8)), 100+random.IntN(40))
	laundry := oldLaundry
	if built >= 2000 || kind.name == house.name {
		laundry = newLaundry
	}
	return []any{
		id, city.name, area.name, kind.name,
		bedrooms, bathrooms, roundTo(sqft, 10), roundTo(rent, 25), built,
		heating.draw(random), laundry.draw(random), kind.parking.draw(random), pets.draw(random),
		random.Float64() < kind.balcony, random.Float64() < 0.12, 1 + int(around(area.transitMinutes, 0.5)),
	}
}

func roundTo(x float64, step int) int { return step * int(math.Round(x/float64(step))) }
