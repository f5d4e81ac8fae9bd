// Passes and fits, for builds.py to time under several compiler flags and against the first
// release. So it stands alone, and uses only names which that release has.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "timing.hpp"

namespace {

/// Prints a line for each work: its name, its seconds, its log-likelihood and its events.
class works {
 public:
  /// The first build to run leaves its events in the folder for the others.
  works(std::filesystem::path folder, std::string filter)
      : folder_{std::move(folder)}, filter_{std::move(filter)} {}

  template <class Model>
  void pass(const std::string& name, const Model& model, double end) const {
    if (!is_wanted("pass, " + name)) return;
    const st::sequence run = events_of("pass, " + name, model, end);
    double value = 0;
    const double took =
        seconds([&] { value = st::likelihood{run}.with_gradient(model).value; }, 0.5);
    print("pass, " + name, took, value, run);
  }

  /// Only the shape of the model is given to the fit.
  template <class Model>
  void fit(const std::string& name, const Model& truth, double end) const {
    if (!is_wanted("fit, " + name)) return;
    const st::sequence run = events_of("fit, " + name, truth, end);
    Eigen::VectorXd values = truth.values();
    for (std::size_t i = 0; const st::model_parameter& each : truth.parameters())
      values[i++] = each.description.initial;
    double value = 0;
    const double took =
        seconds([&] { value = st::fit(truth.with_values(values), run).log_likelihood; }, 0.3);
    print("fit, " + name, took, value, run);
  }

 private:
  [[nodiscard]] bool is_wanted(const std::string& name) const {
    return name.find(filter_) != std::string::npos;
  }

  static void print(const std::string& name, double took, double value, const st::sequence& run) {
    std::cout << std::setprecision(15) << name << '\t' << took << '\t' << value << '\t'
              << run.size() << std::endl;
  }

  template <class Model>
  [[nodiscard]] st::sequence events_of(const std::string& name, const Model& model,
                                       double end) const {
    if (!std::filesystem::exists(folder_ / name)) {
      st::random_engine random{1};
      const st::sequence run = st::simulate(model, st::window{0, end}, random);
      std::ofstream out{folder_ / name};
      out << std::setprecision(17);
      for (std::size_t i = 0; i < run.size(); ++i)
        out << run[i].time << ' ' << run[i].type << ' ' << run[i].mark << ' ' << run[i].x << ' '
            << run[i].y << '\n';
    }
    std::ifstream in{folder_ / name};
    st::event_columns columns;
    for (st::event next; in >> next.time >> next.type >> next.mark >> next.x >> next.y;) {
      columns.times.push_back(next.time);
      if (model.type_count() > 1) columns.types.push_back(static_cast<std::uint32_t>(next.type));
      if (next.mark != 0) columns.marks.push_back(next.mark);
      if (next.x != 0) columns.xs.push_back(next.x);
      if (next.y != 0) columns.ys.push_back(next.y);
    }
    return st::sequence{columns, st::window{0, end}};
  }

  std::filesystem::path folder_;
  std::string filter_;
};

/// With a total of 0.5, half of the events are background, and two come in a unit of time.
template <class Kernel>
st::any_hawkes evenly(std::size_t types, const Kernel& kernel, double total = 0.5,
                      const st::any_link& link = {}) {
  const double share = 1 / static_cast<double>(types);
  return st::hawkes{st::constant_baseline{std::vector<double>(types, share)},
                    st::branching{Eigen::MatrixXd::Constant(types, types, share * total).eval()},
                    kernel, link};
}

st::any_hawkes with_pair_decays(std::size_t types) {
  std::vector<std::vector<st::exponential_kernel>> kernels(types);
  for (std::size_t pair = 0; pair < types * types; ++pair)
    kernels[pair / types].emplace_back(
        st::exponential_values{0.5 + 0.5 * static_cast<double>(pair % 7)});
  return evenly(types, st::kernel_table<st::exponential_kernel>{kernels});
}

}  // namespace

int main(int count, char** words) {
  if (count < 2) {
    std::cerr << "builds FOLDER [PART OF A NAME]\n";
    return 2;
  }
  const works all{words[1], count > 2 ? words[2] : ""};
  const st::exponential_kernel plain;
  const st::any_hawkes lomax = evenly(1, st::lomax_kernel{{0.6, 0.7}});
  const st::any_hawkes gamma = evenly(1, st::gamma_kernel{{1.6, 0.7}});
  const st::any_hawkes etas =
      st::etas{st::constant_baseline{1}, st::branching{0.28}, st::omori_kernel{{1.2, 0.05, 5e5}},
               st::exponential_marks{{.alpha = 1, .distribution = st::gutenberg_richter{{}}}}};
  for (const std::size_t types : {1, 10, 100})
    all.pass(st::detail::counted(types, "type"), evenly(types, plain), 2e5);
  all.pass("Lomax", lomax, 5e4);
  all.pass("Gamma", gamma, 5e4);
  all.pass("ETAS", etas, 5e4);
  all.pass("ReLU", evenly(1, plain, -1.5, st::relu_link{}), 2e5);
  all.pass("softplus", evenly(1, plain, -1.5, st::softplus_link{{0.1}}), 2e4);
  all.pass("ReLU with Gamma",
           st::any_hawkes{st::hawkes{st::constant_baseline{0.3, 0.3},
                                     st::branching{{0.4, -0.3}, {-0.3, 0.4}},
                                     st::gamma_kernel{{2.5, 0.2}}, st::relu_link{}}},
           1e4);
  all.pass(
      "histogram",
      evenly(1, st::histogram_kernel{{st::even_edges(0, 6, 20), std::vector<double>(20, 0.05)}}),
      2e5);
  std::vector<st::network_link> links;
  for (std::size_t k = 0; k < 5000; ++k)
    links.push_back({(k / 5 + 1 + 37 * (k % 5)) % 1000, k / 5, 0.1});
  all.pass("sparse network",
           st::sparse_hawkes{st::constant_baseline{std::vector<double>(1000, 0.1)}, links, plain},
           5000);
  all.pass("MTD", st::mtd{std::vector<double>(15, 1.0 / 15), st::lomax_transition{{3.5, 2}}}, 1e5);
  all.pass("Gaussian space",
           st::spatial_hawkes{st::hawkes{st::constant_baseline{400}, st::branching{0.5}, plain},
                              st::spatial_gaussian{{0.004}},
                              {st::uniform_background{}, st::box{{0, 2}, {0, 2}}}},
           125);
  for (const std::size_t types : {1, 10, 100})
    all.fit(st::detail::counted(types, "type"), evenly(types, st::exponential_kernel{{1.3}}), 5e5);
  all.fit("a decay for each pair", with_pair_decays(10), 1e4);
  all.fit("Lomax", lomax, 5e5);
  all.fit("Gamma", gamma, 5e5);
  all.fit("ETAS", etas, 5e5);
}
