// Moments, checks and interventions.

#include <stipple/impl/analysis/bootstrap.ipp>
#include <stipple/impl/analysis/check.ipp>
#include <stipple/impl/analysis/compare.ipp>
#include <stipple/impl/analysis/interactions.ipp>
#include <stipple/impl/analysis/intervention.ipp>
#include <stipple/impl/analysis/intervention_draws.ipp>
#include <stipple/impl/analysis/misfit.ipp>
#include <stipple/impl/analysis/predictive.ipp>
#include <stipple/impl/analysis/residuals.ipp>
#include <stipple/impl/analysis/stability.ipp>
#include <stipple/impl/analysis/surrogate.ipp>
#include <stipple/impl/moments/moments.ipp>
#include <stipple/impl/process/simulate_after.ipp>
#include <stipple/impl/process/simulate_runs.ipp>
