package vector

import (
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/indexes"
)

var fashionSize = flag.Int("fashion", 5000, "how many Fashion-MNIST images to index, up to 60000")

// fashion reads images from where Debian's dataset-fashion-mnist puts them.
func fashion(t testing.TB, part string, n int) (images [][]float32) {
	const header, pixels = 16, 28 * 28
	f, err := os.Open(filepath.Join("/usr/share/datasets/fashion-mnist", part+"-images-idx3-ubyte.gz"))
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("install the package dataset-fashion-mnist: %v", err)
	} else if err != nil {
		t.Skipf("install the package dataset-fashion-mnist: %v", err)
	}
	defer func() { must(t, f.Close()) }()
	r, err := gzip.NewReader(f)
	must(t, err)
	raw := make([]byte, header+n*pixels)
	_, err = io.ReadFull(r, raw)
	must(t, err)
	return take(n, func(i int) []float32 {
		image := make([]float32, pixels)
		for j := range image {
			image[j] = float32(raw[header+i*pixels+j])
		}
		return image
	})
}

func fashionIndex(t testing.TB, p Provider) *subject {
	s, images := newSubject(t, p, indexes.Euclidean, nil), fashion(t, "train", *fashionSize)
	s.set(len(images), func(i int) []float32 { return images[i] })
	return s
}

func TestFashionRecall(t *testing.T) {
	if testing.Short() {
		t.Skip("indexes thousands of images")
	}
	for p, least := range map[Provider]float64{HNSW: 0.99, Coder: 0.85} {
		t.Run(string(p), func(t *testing.T) {
			if p == Coder && *fashionSize <= 400*pointsPerWidth {
				t.Skip("so few points are scanned; pass -fashion=20000")
			}
			recall := fashionIndex(t, p).recall(fashion(t, "t10k", *fashionSize/100), 1)
			t.Logf("recall@10 is %.3f", recall)
			if recall < least {
				t.Errorf("want %.2f", least)
			}
		})
	}
}

func BenchmarkFashionBuild(b *testing.B) {
	for b.Loop() {
		fashionIndex(b, HNSW)
	}
}

func BenchmarkFashionSearch(b *testing.B) {
	s, queries := fashionIndex(b, HNSW), fashion(b, "t10k", 1000)
	for _, s.efSearch = range []int{16, 24, 32, 128} {
		b.Run(fmt.Sprint("ef=", s.efSearch), func(b *testing.B) {
			s.reads = 0
			for i := 0; b.Loop(); i++ {
				_, err := s.Nearest(b.Context(), indexes.NearestQuery{Vector: queries[i%len(queries)], K: 10, Stored: s.stored})
				must(b, err)
			}
			b.ReportMetric(float64(s.reads)/float64(b.N), "reads/op")
			b.ReportMetric(s.recall(queries[:50], 1), "recall")
		})
	}
}
