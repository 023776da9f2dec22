package engine

import (
	"reflect"
	"testing"
	"time"
)

// fill sets every field beneath v, so that a conversion which forgets a field is caught when that is added.
func fill(v reflect.Value, depth int) {
	switch v.Kind() {
	case reflect.String:
		v.SetString("text")
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(1)
	case reflect.Float64:
		v.SetFloat(1)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), depth)
	case reflect.Slice:
		if depth > 0 {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			fill(v.Index(0), depth-1)
		}
	default:
		if v.Type() == reflect.TypeFor[time.Time]() {
			v.Set(reflect.ValueOf(time.Unix(1, 0)))
			return
		}
		for i := range v.NumField() {
			fill(v.Field(i), depth)
		}
	}
}

func TestAllOfASummaryAndAnExplanationCrossesTheWire(t *testing.T) {
	var sent struct {
		Summary     Summary
		Explanation *Explanation
	}
	fill(reflect.ValueOf(&sent).Elem(), 2)
	if got := summaryFromWire(summaryToWire(sent.Summary)); !reflect.DeepEqual(got, sent.Summary) {
		t.Errorf("got %+v, want %+v", got, sent.Summary)
	}
	if got := explanationFromWire(explanationToWire(sent.Explanation)); !reflect.DeepEqual(got, sent.Explanation) {
		t.Errorf("got %+v, want %+v", got, sent.Explanation)
	}
}
