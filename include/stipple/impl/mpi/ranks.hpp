#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <mpi.h>

#include <stipple/support/error.hpp>
#include <stipple/support/team.hpp>

namespace stipple::detail {

/// The few collective calls that stipple makes. All ranks must make the same ones, in one order.
class ranks {
 public:
  explicit ranks(MPI_Comm communicator) : communicator_{communicator} {
    int started = 0;
    MPI_Initialized(&started);
    if (started == 0) fail("call MPI_Init before any function of stipple::mpi");
    MPI_Comm_rank(communicator, &own_);
    MPI_Comm_size(communicator, &count_);
  }

  [[nodiscard]] int own() const { return own_; }
  [[nodiscard]] int count() const { return count_; }

  /// Every rank's value, in their order.
  template <class Value>
  [[nodiscard]] std::vector<Value> all(const Value& value) const {
    std::vector<Value> values(count_);
    MPI_Allgather(&value, sizeof value, MPI_BYTE, values.data(), sizeof value, MPI_BYTE,
                  communicator_);
    return values;
  }

  /// Into storage of the same size on every rank.
  template <class Value>
  void broadcast(std::span<Value> values, int from) const {
    in_pieces(std::as_writable_bytes(values), [&](std::byte* first, int size) {
      MPI_Bcast(first, size, MPI_BYTE, from, communicator_);
    });
  }

  /// A vector or a string, as one rank has it.
  template <class Container>
  [[nodiscard]] Container copy_of(Container values, int from) const {
    std::size_t size = values.size();
    broadcast(std::span{&size, 1}, from);
    values.resize(size);
    broadcast(std::span{values.data(), size}, from);
    return values;
  }

  [[nodiscard]] std::vector<std::string> texts_of(std::vector<std::string> texts, int from) const {
    std::vector<std::size_t> sizes;
    std::string joined;
    for (const std::string& text : texts) {
      sizes.push_back(text.size());
      joined += text;
    }
    joined = copy_of(std::move(joined), from);
    texts.clear();
    for (std::size_t first = 0; const std::size_t size : copy_of(std::move(sizes), from))
      texts.push_back(joined.substr(std::exchange(first, first + size), size));
    return texts;
  }

  /// Only the rank `at` gets the sums.
  void sum(std::span<double> values, int at) const {
    MPI_Reduce(own_ == at ? MPI_IN_PLACE : values.data(), own_ == at ? values.data() : nullptr,
               static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, at, communicator_);
  }

  /// Gives what the rank before has passed on; nothing on the first.
  template <class Value>
  [[nodiscard]] std::vector<Value> pass_on(const std::vector<Value>& values,
                                           int distance = 1) const {
    const std::vector<std::size_t> sizes = all(values.size() * sizeof(Value));
    if (std::ranges::max(sizes) > most_bytes)
      fail<limit_error>("a rank would have to pass on over 1 GB of history");
    std::vector<Value> received(own_ < distance ? 0 : sizes[own_ - distance] / sizeof(Value));
    // On a copy of the communicator, so that no message of the caller's is taken for ours.
    MPI_Comm apart = MPI_COMM_NULL;
    MPI_Comm_dup(communicator_, &apart);
    MPI_Sendrecv(values.data(), static_cast<int>(sizes[own_]), MPI_BYTE,
                 own_ + distance < count_ ? own_ + distance : MPI_PROC_NULL, 0, received.data(),
                 static_cast<int>(received.size() * sizeof(Value)), MPI_BYTE,
                 own_ >= distance ? own_ - distance : MPI_PROC_NULL, 0, apart, MPI_STATUS_IGNORE);
    MPI_Comm_free(&apart);
    return received;
  }

  /// If the work throws on any rank, all throw the error of the first such rank.
  void together(const std::function<void()>& work) const {
    const auto [kind, message] = attempt(work);
    const std::vector<outcome> kinds = all(kind);
    const auto found =
        std::ranges::find_if(kinds, [](outcome each) { return each != outcome::done; });
    if (found == kinds.end()) return;
    const auto rank = static_cast<int>(found - kinds.begin());
    const std::string text = concat("rank ", rank, ": ", copy_of(message, rank));
    if (*found == outcome::bad_argument) throw argument_error{text};
    if (*found == outcome::bad_data) throw data_error{text};
    if (*found == outcome::past_limit) throw limit_error{text};
    if (*found == outcome::cancelled) throw cancelled{};
    throw error{text};
  }

  /// `figure` stands for something that must be the same everywhere, and `what` names that.
  void check_alike(double figure, std::string_view what) const {
    const std::vector<double> figures = all(figure);
    for (int rank = 1; rank < count_; ++rank) {
      if (std::abs(figures[rank] - figures[0]) >
          1e-10 * std::min(std::abs(figures[0]), std::abs(figures[rank])))
        fail("ranks 0 and ", rank, " differ in ", what);
    }
  }

  [[nodiscard]] team as_team() const {
    return {static_cast<std::size_t>(own_), static_cast<std::size_t>(count_),
            [*this](const std::function<void()>& work) { together(work); },
            [*this](std::span<std::byte> slots) {
              in_pieces(slots, [&](std::byte* first, int size) {
                MPI_Allreduce(MPI_IN_PLACE, first, size, MPI_BYTE, MPI_BOR, communicator_);
              });
            }};
  }

 private:
  static constexpr std::size_t most_bytes = std::size_t{1} << 30U;
  enum class outcome { done, bad_argument, bad_data, past_limit, cancelled, other };

  static std::pair<outcome, std::string> attempt(const std::function<void()>& work) {
    try {
      work();
      return {outcome::done, ""};
    } catch (const argument_error& problem) {
      return {outcome::bad_argument, problem.what()};
    } catch (const data_error& problem) {
      return {outcome::bad_data, problem.what()};
    } catch (const limit_error& problem) {
      return {outcome::past_limit, problem.what()};
    } catch (const cancelled&) {
      return {outcome::cancelled, ""};
    } catch (const std::exception& problem) {
      return {outcome::other, problem.what()};
    } catch (...) {
      return {outcome::other, "an exception of an unknown type"};
    }
  }

  /// MPI counts in an int.
  static void in_pieces(std::span<std::byte> bytes,
                        const std::function<void(std::byte*, int)>& call) {
    for (std::size_t first = 0; first < bytes.size(); first += most_bytes)
      call(&bytes[first], static_cast<int>(std::min(most_bytes, bytes.size() - first)));
  }

  MPI_Comm communicator_;
  int own_ = 0;
  int count_ = 1;
};

}  // namespace stipple::detail
