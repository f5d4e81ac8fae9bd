#pragma once

// Hot loops are compiled for each width of vector, and the processor picks one when the program
// runs. So a build without -march is both portable and fast. To test a width that the processor
// lacks, define STIPPLE_PLAYED_WIDTH: the compiler then plays it with narrower registers.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

/// For whatever takes or gives a pack. A real call would pass it by the rules of another processor.
#define STIPPLE_IN_PACKS __attribute__((always_inline))

#if defined(__clang__) || !defined(__OPTIMIZE__)
#define STIPPLE_WHOLE_LOOP gnu::flatten, gnu::noinline
#else
#define STIPPLE_WHOLE_LOOP gnu::flatten, gnu::noinline, gnu::optimize("O3")
#endif

namespace stipple::detail {

/// Arrays that are padded to a multiple of this suit every width.
inline constexpr std::size_t widest_pack = 8;

constexpr std::size_t padded_to(std::size_t size, std::size_t width = widest_pack) {
  return (size + width - 1) / width * width;
}

/// Spelled out, since GCC takes no vector size from a template parameter.
template <std::size_t Width>
struct vector_types;
#define STIPPLE_VECTOR_TYPES(WIDTH)                                \
  template <>                                                      \
  struct vector_types<WIDTH> {                                     \
    using numbers [[gnu::vector_size(8 * (WIDTH))]] = double;      \
    using words [[gnu::vector_size(8 * (WIDTH))]] = std::uint64_t; \
  };
STIPPLE_VECTOR_TYPES(2)
STIPPLE_VECTOR_TYPES(4)
STIPPLE_VECTOR_TYPES(8)
#undef STIPPLE_VECTOR_TYPES

/// So many doubles in one register. Keep packs in local variables, and pass them by reference.
template <std::size_t Width>
struct pack {
  static constexpr std::size_t width = Width;
  using numbers = typename vector_types<Width>::numbers;
  using words = typename vector_types<Width>::words;

  numbers lanes;

  pack() = default;
  /// Without the sum, GCC would fill it lane by lane, and in the midst of a loop.
  STIPPLE_IN_PACKS pack(double value) : lanes{numbers{} + value} {}
  STIPPLE_IN_PACKS explicit pack(const numbers& given) : lanes{given} {}

  STIPPLE_IN_PACKS static pack at(const double* first) {
    pack result;
    std::memcpy(&result.lanes, first, sizeof(numbers));
    return result;
  }
  template <class Value>
  STIPPLE_IN_PACKS static pack from_each(Value value_in) {
    return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) STIPPLE_IN_PACKS {
      return pack{numbers{} + numbers{value_in(Lane)...}};
    }(std::make_index_sequence<Width>{});
  }
  STIPPLE_IN_PACKS void store(double* first) const { std::memcpy(first, &lanes, sizeof(numbers)); }
  STIPPLE_IN_PACKS void add_to(double* first) const { (at(first) + *this).store(first); }
  STIPPLE_IN_PACKS double operator[](std::size_t lane) const { return lanes[lane]; }

  STIPPLE_IN_PACKS friend pack operator+(const pack& a, const pack& b) {
    return pack{a.lanes + b.lanes};
  }
  STIPPLE_IN_PACKS friend pack operator-(const pack& a, const pack& b) {
    return pack{a.lanes - b.lanes};
  }
  STIPPLE_IN_PACKS friend pack operator*(const pack& a, const pack& b) {
    return pack{a.lanes * b.lanes};
  }
  STIPPLE_IN_PACKS friend pack operator*(const pack& a, double b) { return pack{a.lanes * b}; }
  STIPPLE_IN_PACKS friend pack operator*(double a, const pack& b) { return pack{a * b.lanes}; }
  STIPPLE_IN_PACKS friend pack operator/(const pack& a, const pack& b) {
    return pack{a.lanes / b.lanes};
  }
  STIPPLE_IN_PACKS pack operator-() const { return pack{-lanes}; }
  STIPPLE_IN_PACKS void operator+=(const pack& other) { lanes += other.lanes; }

  /// a < b ? yes : no, in each lane. `a` and `b` are numbers, and not the same infinity.
  STIPPLE_IN_PACKS friend pack if_less(const pack& a, const pack& b, const pack& yes,
                                       const pack& no) {
    if constexpr (Width < widest_pack) {
      return pack{a.lanes < b.lanes ? yes.lanes : no.lanes};
    } else {
      // GCC would compare these one by one, since it picks the masks before it knows the processor.
      const words mask = -(reinterpret_cast<words>(a.lanes - b.lanes) >> 63U);
      return pack{reinterpret_cast<numbers>((reinterpret_cast<words>(yes.lanes) & mask) |
                                            (reinterpret_cast<words>(no.lanes) & ~mask))};
    }
  }
  STIPPLE_IN_PACKS friend pack min(const pack& a, const pack& b) { return if_less(b, a, b, a); }
  STIPPLE_IN_PACKS friend pack max(const pack& a, const pack& b) { return if_less(a, b, b, a); }
  STIPPLE_IN_PACKS friend pack abs(const pack& a) {
    return pack{
        reinterpret_cast<numbers>(reinterpret_cast<words>(a.lanes) & (~std::uint64_t{0} >> 1U))};
  }

  [[nodiscard]] STIPPLE_IN_PACKS double sum() const {
    if constexpr (Width == 2) {
      return lanes[0] + lanes[1];
    } else {
      constexpr std::make_index_sequence<Width / 2> half;
      return (part<0>(half) + part<Width / 2>(half)).sum();
    }
  }
  [[nodiscard]] STIPPLE_IN_PACKS double least() const {
    if constexpr (Width == 2) {
      return lanes[1] < lanes[0] ? lanes[1] : lanes[0];
    } else {
      constexpr std::make_index_sequence<Width / 2> half;
      return min(part<0>(half), part<Width / 2>(half)).least();
    }
  }

 private:
  template <std::size_t First, std::size_t... Lane>
  [[nodiscard]] STIPPLE_IN_PACKS pack<sizeof...(Lane)> part(
      std::index_sequence<Lane...> /*some*/) const {
    using narrow = pack<sizeof...(Lane)>;
    return narrow{typename narrow::numbers{lanes[First + Lane]...}};
  }
};

template <class Step, std::size_t... Index>
STIPPLE_IN_PACKS inline void call_with_each(Step& step, std::index_sequence<Index...> /*all*/) {
  (step(std::integral_constant<std::size_t, Index>{}), ...);
}

/// A loop whose index is a constant, so that an array of packs can live in registers.
template <std::size_t Count, class Step>
STIPPLE_IN_PACKS inline void unrolled(Step step) {
  call_with_each(step, std::make_index_sequence<Count>{});
}

/// SSE2 and NEON, which every 64-bit processor has.
template <class Work>
[[STIPPLE_WHOLE_LOOP]] auto in_narrow_vectors(Work& work) {
  return work.template operator()<pack<2>>();
}

#ifdef __x86_64__

template <class Work>
[[STIPPLE_WHOLE_LOOP, gnu::target("avx2,fma")]] auto in_avx2(Work& work) {
  return work.template operator()<pack<4>>();
}

template <class Work>
[[STIPPLE_WHOLE_LOOP, gnu::target("avx512f,avx2,fma")]] auto in_avx512(Work& work) {
  return work.template operator()<pack<8>>();
}

#endif

/// Calls `work`, a lambda with a template parameter, with the widest pack that this processor has.
template <std::size_t Widest = 4, class Work>
auto with_pack(Work work) {
#if defined(STIPPLE_PLAYED_WIDTH)
  return work.template operator()<pack<std::min<std::size_t>(STIPPLE_PLAYED_WIDTH, Widest)>>();
#elif defined(__x86_64__)
  if constexpr (Widest >= 8) {
    if (__builtin_cpu_supports("avx512f")) return work.template operator()<pack<8>>();
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return work.template operator()<pack<4>>();
#endif
  return work.template operator()<pack<2>>();
}

/// Calls such a lambda as compiled for a pack that `with_pack` gave. All that it calls is compiled
/// into it, so it should be one short loop. Its plain loops are vectorised too.
template <class Pack, class Work>
auto in_vectors_of(Work&& work) {
#if defined(STIPPLE_PLAYED_WIDTH)
  return work.template operator()<Pack>();
#elif defined(__x86_64__)
  if constexpr (Pack::width == 8) {
    return in_avx512(work);
  } else if constexpr (Pack::width == 4) {
    return in_avx2(work);
  } else {
    return in_narrow_vectors(work);
  }
#else
  return in_narrow_vectors(work);
#endif
}

/// Both at once.
template <std::size_t Widest = widest_pack, class Work>
auto in_vectors(Work work) {
  return with_pack<Widest>([&work]<class Pack>() { return in_vectors_of<Pack>(work); });
}

/// Calls step(0) to step(count - 1), in a loop that the compiler vectorises for this processor. The
/// step should hold copies of what it uses.
template <class Step>
void for_each_index(std::size_t count, Step step) {
  in_vectors([count, step]<class>() {
    const Step own = step;
    for (std::size_t i = 0, end = count; i < end; ++i) own(i);
  });
}

}  // namespace stipple::detail
