package text

import "math"

// The parameters of BM25.
const (
	k1 = 1.2
	b  = 0.75
)

// scorer gives the BM25 of one term in one property.
type scorer struct {
	property      int
	weight        float64 // the inverse document frequency, boosted
	averageLength float64
}

func (s *search) newScorer(property int, weight float64) scorer {
	return scorer{property, weight, float64(s.terms[property]) / float64(s.documents[property])}
}

// idf is that of a term that so many documents hold. It is always positive.
func (s *search) idf(property int, holding uint64) float64 {
	all, n := float64(s.documents[property]), float64(holding)
	return math.Log(1 + (all-n+0.5)/(n+0.5))
}

func (sc scorer) score(p *part, doc uint32, frequency float64) float64 {
	length := float64(p.lengths[sc.property][doc])
	// The conversions forbid fused multiply-adds, so that every architecture gives the same bits.
	saturation := float64(k1 * (1 - b + b*length/sc.averageLength))
	return sc.weight * frequency * (k1 + 1) / (frequency + saturation)
}
