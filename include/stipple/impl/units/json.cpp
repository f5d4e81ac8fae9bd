// Model files and summaries. Only this unit needs nlohmann/json.

#include <stipple/impl/files/any_model_file.ipp>
#include <stipple/impl/files/model_file.ipp>
#include <stipple/impl/files/write_feed.ipp>
#include <stipple/impl/read/read_for_model.ipp>
#include <stipple/impl/summary/each.ipp>
#include <stipple/impl/summary/fits.ipp>
#include <stipple/impl/summary/futures.ipp>
#include <stipple/impl/summary/plans.ipp>
#include <stipple/impl/summary/posteriors.ipp>
#include <stipple/impl/summary/quakes.ipp>
#include <stipple/impl/summary/rankings.ipp>
#include <stipple/impl/summary/summary.ipp>
