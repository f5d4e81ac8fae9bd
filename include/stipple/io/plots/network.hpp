#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/inference/fit_network.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

figure plot_path(const network_fit& fitted);

figure plot_links(const network_fit& fitted);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/sparse/plots.ipp>
#endif
