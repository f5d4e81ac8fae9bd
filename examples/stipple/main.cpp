// The stipple program.

#include <exception>
#include <iostream>
#include <new>
#include <stdexcept>

#include "arguments.hpp"
#include "command_line.hpp"
#include "terminal.hpp"

int main(int count, char** words) {
  try {
    program::terminal io;
    program::run({words + 1, words + count}, io);
    if (!std::cout.flush()) throw std::runtime_error{"standard output cannot be written"};
    return 0;
  } catch (const program::no_command& help) {
    std::cerr << help.what();
    return 2;
  } catch (const program::usage_error& problem) {
    std::cerr << "stipple: " << stipple::text::printable(problem.what()) << '\n';
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << "stipple: out of memory\n";
  } catch (const std::exception& problem) {
    std::cerr << "stipple: " << stipple::text::printable(problem.what()) << '\n';
  }
  return 1;
}
