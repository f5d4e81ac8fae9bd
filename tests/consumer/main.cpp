#include <iostream>

#include <stipple/stipple.hpp>

int main() {
  const stipple::sequence events{{1, 1.1, 1.3, 5, 5.2, 9}, stipple::window{0, 10}};
  const auto fitted = stipple::fit<stipple::hawkes<>>(events);
  std::cout << fitted;
  return fitted.converged ? 0 : 1;
}
