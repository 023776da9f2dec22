package temporal_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

func TestParse(t *testing.T) {
	// An empty result means that the text is refused.
	for kind, cases := range map[value.Kind]map[string]string{
		value.KindDate: {
			"2024-2-9": "2024-02-09", "2024W011": "2024-01-01", "2024-Q2-60": "2024-05-30", "2024060": "2024-02-29",
			"-0044-03-15": "-0044-03-15", "": "", "24-01-01": "", "2023-02-29": "", "2024-13": "", "2024-01-": "",
			"2024-01-01T00": "", "+1000000000-01-01": "", "01/02/2024": "", "2024-01-01 ": "", "20241": "",
		},
		value.KindLocalTime: {"9:05": "09:05", "T101112,5": "10:11:12.500", "24:00": "", "10:00Z": "", "10:00:00.1234567891": "", "101": ""},
		value.KindTime:      {"10": "10:00Z", "10:00-0030": "10:00-00:30", "10:00+18:01": "", "10:00[Europe/Paris]": ""},
		value.KindDateTime: {
			"2024-01-01": "2024-01-01T00:00Z", "1818-01-01T00:00[Europe/Stockholm]": "1818-01-01T00:00+00:53:28[Europe/Stockholm]",
			"2024-01-01T00:00+05:00[Europe/Paris]": "", "2024-01-01T00:00[Local]": "", "2024-01-01T00:00[Europe/Paris": "", "2024-01-01T": "",
		},
		value.KindDuration: {
			"-P1Y2W": "P-1Y-14D", "pt1,5h": "PT1H30M", "P010D": "P10D", "P0001-02-03T04:05:06": "P1Y2M3DT4H5M6S",
			"": "", "P": "", "PT": "", "P1DT": "", "P1H": "", "P1D1Y": "",
		},
	} {
		for text, want := range cases {
			got, err := temporal.Parse(kind, text)
			if want == "" && !status.Is(err, status.ArgumentError) || want != "" && got.String() != want {
				t.Errorf("Parse(%s, %q) = %s, %v; want %q", kind, text, got, err, want)
			}
		}
	}
}

func randomInstant(random *rand.Rand) time.Time {
	zone := time.FixedZone("", random.IntN(2*18*3600)-18*3600)
	if region, ok := value.Region([]string{"", "Europe/Paris", "Australia/Lord_Howe", "America/St_Johns"}[random.IntN(4)]); ok {
		zone = region
	}
	reach := []int64{4e9, 1e11, 3.15e16}[random.IntN(3)]
	return time.Unix(random.Int64N(2*reach)-reach, random.Int64N(1e9)/1000*random.Int64N(2)).In(zone)
}

func TestWhatIsPrintedParsesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	part := func() int64 {
		return []int64{0, -1, math.MinInt64, math.MaxInt64, random.Int64N(2e6) - 1e6}[random.IntN(5)]
	}
	for range 3000 {
		at := randomInstant(random)
		d := value.Duration{Months: part(), Days: part(), Seconds: part(), Nanos: int32(at.Nanosecond())}
		for _, v := range []value.Value{
			value.Date(at), value.Time(at), value.LocalTime(at), value.DateTime(at), value.LocalDateTime(at), d.Value(),
		} {
			if got, err := temporal.Parse(v.Kind(), v.String()); err != nil || !compare.Equal(got, v).Bool() {
				t.Fatalf("%s reads back as %s, %v", v, got, err)
			}
		}
	}
}

func TestAddingTheDurationBetweenArrives(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		from, to := value.DateTime(randomInstant(random)), value.DateTime(randomInstant(random))
		for _, d := range []value.Duration{temporal.Between(from, to), temporal.InSeconds(from, to)} {
			if got, err := temporal.Add(from, d.Value().Duration()); err != nil || !got.Time().Equal(to.Time()) {
				t.Fatalf("%s + %s = %s, %v; want %s", from, d.Value(), got, err, to)
			}
		}
	}
}
