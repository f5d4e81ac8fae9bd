// One model over several machines.
//
//   mpirun -n 2 distributed sequences north.csv south.csv   each rank reads sequences of its own
//   mpirun -n 2 distributed stretches 2020.csv 2021.csv     or one stretch of a single sequence
//   mpirun -n 2 distributed power-law 2020.csv 2021.csv     the same, with a Lomax kernel
//   mpirun -n 4 distributed spread events.csv               all read all, and share the draws

#include <cstddef>
#include <iomanip>
#include <iostream>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/read_events.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/mpi.hpp>

namespace st = stipple;

namespace {

/// The ranks take the files in order. Each has the columns `time` and `type`, and any `sequence`.
st::events read_own(const std::string& mode, const std::vector<std::string>& files, int rank,
                    int ranks) {
  if (files.size() != (mode == "spread" ? 1U : static_cast<std::size_t>(ranks)))
    throw st::argument_error{"give one file for each rank, or with 'spread' one for all"};
  return st::read_events(
             files[mode == "spread" ? 0 : rank],
             {.time = "time", .type = "type", .sequence = mode == "sequences" ? "sequence" : ""})
      .data;
}

void run(const std::string& mode, const std::vector<std::string>& files, int rank, int ranks,
         std::ostream& out) {
  const st::events own = st::mpi::together([&] { return read_own(mode, files, rank, ranks); });
  if (mode == "spread") {
    st::random_engine random{1};
    const auto sampled =
        st::mpi::sample(st::hawkes<>::shaped_for(own), own, {.warmup = 300, .draws = 300}, random);
    out << sampled << st::mpi::forecast(sampled.model, own.sequences()[0], {.horizon = 10}, random);
    return;
  }
  const auto data =
      mode == "sequences" ? st::mpi::share::of_sequences(own) : st::mpi::share::of_stretch(own);
  st::any_hawkes shape = st::hawkes<>::shaped_for(data.own());
  if (mode == "power-law")
    shape = st::hawkes<st::constant_baseline, st::lomax_kernel>::shaped_for(data.own());
  const auto fitted = st::mpi::fit(shape, data);
  out << fitted << "in full:" << std::setprecision(17);
  for (const double value : fitted.model.values()) out << ' ' << value;
  out << '\n';
}

}  // namespace

int main(int count, char** words) {
  int thread_level = 0;
  MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &thread_level);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int status = 0;
  try {
    const std::string mode = count > 1 ? words[1] : "";
    if (mode != "sequences" && mode != "stretches" && mode != "power-law" && mode != "spread")
      throw st::argument_error{
          "usage: mpirun -n RANKS distributed sequences|stretches|power-law|spread FILE..."};
    std::ostringstream out;
    run(mode, {words + 2, words + count}, rank, ranks, out);
    if (rank == 0) std::cout << out.str();
  } catch (const st::error& problem) {
    if (rank == 0) std::cerr << "distributed: " << problem.what() << '\n';
    status = 1;
  }
  MPI_Finalize();
  return status;
}
