#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/inference/fit_network.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

/// The score against the number of links, along the path of penalties.
figure plot_path(const network_fit& fitted);

/// The thirty strongest links, with their intervals.
figure plot_links(const network_fit& fitted);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sparse/plots.ipp>
#endif
