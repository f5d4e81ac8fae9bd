// Forecasts, and backtests of them.

#include <stipple/impl/baselines/covariate.ipp>
#include <stipple/impl/forecast/backtest.ipp>
#include <stipple/impl/forecast/forecast.ipp>
#include <stipple/impl/forecast/risk.ipp>
#include <stipple/impl/forecast/scenario.ipp>
#include <stipple/impl/forecast/source.ipp>
#include <stipple/impl/process/known_past.ipp>
