// The peer in the benchmark of vector indexes: hnswlib, under the Euclidean distance.
//
// Usage: hnswlib DIMENSIONS POINTS.f32 QUERIES.f32
//
// It answers each line of its input with a line that holds the seconds taken and then any ids, ten
// for each query:
//
//   exact THREADS   finds the true nearest points by measuring all of them
//   build THREADS   builds a graph with M = 16 and ef_construction = 200
//   search EF       searches that graph on one thread

#include <hnswlib/hnswlib.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <iostream>
#include <memory>
#include <queue>
#include <thread>
#include <vector>

using Best = std::priority_queue<std::pair<float, hnswlib::labeltype>>;
constexpr size_t k = 10;

static std::vector<float> read_floats(const char *path) {
  std::ifstream in;
  in.exceptions(std::ios::failbit);
  in.open(path, std::ios::binary | std::ios::ate);
  std::vector<float> floats(in.tellg() / sizeof(float));
  in.seekg(0).read(reinterpret_cast<char *>(floats.data()), floats.size() * sizeof(float));
  return floats;
}

template <class F> static void in_parallel(size_t threads, size_t from, size_t to, F each) {
  std::atomic<size_t> next(from);
  std::vector<std::thread> pool;
  while (pool.size() < threads)
    pool.emplace_back([&] {
      for (size_t i; (i = next++) < to;) each(i);
    });
  for (auto &thread : pool) thread.join();
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  const size_t d = std::stoul(argv[1]);
  const auto points = read_floats(argv[2]), queries = read_floats(argv[3]);
  const size_t n = points.size() / d, m = queries.size() / d;
  hnswlib::L2Space space(d);
  std::unique_ptr<hnswlib::HierarchicalNSW<float>> graph;

  std::string command;
  for (size_t argument; std::cin >> command >> argument;) {
    std::vector<Best> best(m);
    const auto start = std::chrono::steady_clock::now();
    if (command == "exact") {
      constexpr size_t block = 8;  // queries that share one pass over the points
      const auto distance = space.get_dist_func();
      in_parallel(argument, 0, (m + block - 1) / block, [&](size_t b) {
        for (size_t p = 0; p < n; p++)
          for (size_t q = b * block; q < std::min(m, (b + 1) * block); q++) {
            const float far = distance(&points[p * d], &queries[q * d], space.get_dist_func_param());
            if (best[q].size() < k || far < best[q].top().first) best[q].emplace(far, p);
            if (best[q].size() > k) best[q].pop();
          }
      });
    } else if (command == "build") {
      graph = std::make_unique<hnswlib::HierarchicalNSW<float>>(&space, n, 16, 200);
      graph->addPoint(&points[0], 0);
      in_parallel(argument, 1, n, [&](size_t p) { graph->addPoint(&points[p * d], p); });
    } else if (command == "search" && graph) {
      graph->setEf(argument);
      for (size_t q = 0; q < m; q++) best[q] = graph->searchKnn(&queries[q * d], k);
    } else {
      return 2;
    }
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    for (auto &found : best)
      for (; !found.empty(); found.pop()) std::cout << ' ' << found.top().second;
    std::cout << std::endl;
  }
}
