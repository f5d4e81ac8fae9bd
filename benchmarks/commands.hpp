#pragma once

#include <cstddef>
#include <string>

void scaling(double largest);
/// Also writes the events to `path`, for the peers.
void exponential(std::size_t types, double events, const std::string& path);
void power_simulation(double events);
void choosing(double largest);
void counts();
void log_linear_fits(double largest);
void forecasts();
void links();
void sampling(const std::string& folder);
/// `prices` may be empty.
void durations(const std::string& prices);
void space(double largest);
void quakes(double events);
void scales(double largest);
void scales_of_trades(const std::string& path);
void planning(std::size_t nodes);
void segments(double largest);
void reading(double rows);
void floors();
void network(double events);
/// Also writes the events to `path`, for the peers.
void learning(double events, const std::string& path);
void threads(double largest);
void streams(double events);
/// Also writes the events to `path`, for tick.
void histograms(double events, const std::string& path);
