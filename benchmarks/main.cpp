// Timings on one thread. benchmarks/run drives them all, beside the peers.

#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "commands.hpp"

int main(int count, char** words) try {
  const std::vector<std::string> given(words + 1, words + count);
  const std::string command = given.empty() ? "scaling" : given[0];
  const auto word = [&](const char* usual) { return given.size() > 1 ? given[1] : usual; };
  if (command == "scaling") {
    scaling(std::stod(word("1e7")));
  } else if (command == "exponential" && given.size() == 4) {
    exponential(std::stoul(given[1]), std::stod(given[2]), given[3]);
  } else if (command == "power-simulation") {
    power_simulation(std::stod(word("2e4")));
  } else if (command == "links") {
    links();
  } else if (command == "sampling" && given.size() == 2) {
    sampling(given[1]);
  } else if (command == "durations") {
    durations(word(""));
  } else if (command == "space") {
    space(std::stod(word("1e6")));
  } else if (command == "planning") {
    planning(std::stoul(word("10000")));
  } else if (command == "reading") {
    reading(std::stod(word("1e7")));
  } else if (command == "segments") {
    segments(std::stod(word("1e7")));
  } else if (command == "histograms" && given.size() == 3) {
    histograms(std::stod(given[1]), given[2]);
  } else {
    std::cerr << "usage: stipple-benchmark scaling [EVENTS] | links | durations [PRICES.csv] | "
                 "space [EVENTS] | planning [NODES] | segments [EVENTS] | reading [ROWS]\n"
                 "for the peers: exponential TYPES EVENTS FILE | power-simulation [EVENTS] | "
                 "sampling FOLDER | histograms EVENTS FILE\n";
    return 2;
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
