#pragma once

// Everything but files: those are under <stipple/io/>.

#include <stipple/analysis/bootstrap.hpp>
#include <stipple/analysis/check.hpp>
#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/decluster.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/analysis/interactions.hpp>
#include <stipple/analysis/predictive.hpp>
#include <stipple/analysis/risk.hpp>
#include <stipple/analysis/surrogate.hpp>
#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/core/spread.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/inference/hawkes/fit_em.hpp>
#include <stipple/inference/sample.hpp>
#include <stipple/integrators/simpson.hpp>
#include <stipple/integrators/simpson_three_eighths.hpp>
#include <stipple/kernels/exponential_sum.hpp>
#include <stipple/kernels/gamma.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/etas.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/process/intensity.hpp>
#include <stipple/process/likelihood.hpp>
#include <stipple/process/moments.hpp>
#include <stipple/process/simulate.hpp>
