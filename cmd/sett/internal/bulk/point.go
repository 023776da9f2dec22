package bulk

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

var (
	pointShape = regexp.MustCompile(`^(?i:point\s*\(\s*)?\{(.*)\}\s*\)?$`)
	systems    = map[string]int32{"wgs-84": value.WGS84, "wgs-84-3d": value.WGS84In3D, "cartesian": value.Cartesian, "cartesian-3d": value.Cartesian3D}
)

// parsePoint reads what point() takes, such as {latitude: 51.5, longitude: -0.1}.
func parsePoint(text string) (value.Value, error) {
	malformed := fmt.Errorf("%.60q is not a point. Write it as {latitude: 51.5, longitude: -0.1} or {x: 1, y: 2}", text)
	m := pointShape.FindStringSubmatch(text)
	if m == nil {
		return value.Null(), malformed
	}
	var (
		p          settv1.Point
		geographic bool
		axes       = map[int]float64{}
	)
	for entry := range strings.SplitSeq(strings.ToLower(m[1]), ",") {
		key, figure, _ := strings.Cut(entry, ":")
		key, figure = strings.Trim(key, ` "'`), strings.Trim(figure, ` "'`)
		number, err := strconv.ParseFloat(figure, 64)
		axis, isAxis := map[string]int{"x": 0, "y": 1, "z": 2, "longitude": 0, "latitude": 1, "height": 2}[key]
		switch {
		case key == "crs" && systems[figure] != 0:
			p.Srid = systems[figure]
		case key == "srid" && err == nil && number > 0:
			p.Srid = int32(number)
		case isAxis && err == nil:
			axes[axis], geographic = number, geographic || len(key) > 1
		default:
			return value.Null(), malformed
		}
	}
	system := map[bool]string{true: "wgs-84", false: "cartesian"}[geographic]
	if z, has := axes[2]; has {
		p.Z, system = &z, system+"-3d"
		delete(axes, 2)
	}
	p.X, p.Y = axes[0], axes[1]
	if len(axes) != 2 {
		return value.Null(), malformed
	}
	if p.Srid == 0 {
		p.Srid = systems[system]
	}
	v, err := wire.Decode(&settv1.Value{Kind: &settv1.Value_PointValue{PointValue: &p}})
	if err != nil {
		return v, errors.New(strings.TrimPrefix(status.Of(err).Message, "at value: "))
	}
	return v, nil
}
