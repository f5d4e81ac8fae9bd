// Events as columns and as counts in bins, and what a Hawkes model does with the latter.

#include <stipple/impl/bins/checks.ipp>
#include <stipple/impl/bins/model.ipp>
#include <stipple/impl/core/bin_counts.ipp>
#include <stipple/impl/core/columns.ipp>
#include <stipple/impl/core/counts.ipp>
