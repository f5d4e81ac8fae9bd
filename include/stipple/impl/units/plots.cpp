// Figures, reports and tables of results.

#include <stipple/impl/files/write_catalogs.ipp>
#include <stipple/impl/files/write_checks.ipp>
#include <stipple/impl/mtd/plots.ipp>
#include <stipple/impl/plots/events.ipp>
#include <stipple/impl/plots/forecasts.ipp>
#include <stipple/impl/plots/places.ipp>
#include <stipple/impl/plots/report.ipp>
#include <stipple/impl/plots/results.ipp>
#include <stipple/impl/plots/triggering.ipp>
#include <stipple/impl/sparse/plots.ipp>
