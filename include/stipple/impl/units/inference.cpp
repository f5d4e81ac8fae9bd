// The generic fitter and sampler, and the special functions.

#include <stipple/impl/families.ipp>
#include <stipple/impl/fit/fit.ipp>
#include <stipple/impl/fit/fit_result.ipp>
#include <stipple/impl/fit/stability_warnings.ipp>
#include <stipple/impl/fit/task.ipp>
#include <stipple/impl/numeric/gauss_rule.ipp>
#include <stipple/impl/numeric/linear_algebra.ipp>
#include <stipple/impl/numeric/products.ipp>
#include <stipple/impl/numeric/roots.ipp>
#include <stipple/impl/numeric/special.ipp>
#include <stipple/impl/sample/posterior.ipp>
#include <stipple/impl/sample/prior.ipp>
#include <stipple/impl/sample/prior_model.ipp>
#include <stipple/impl/sample/sample.ipp>

namespace stipple::detail {

template double log_gamma(double);
template double digamma(double);
template double normal_quantile(double);
template double gamma_p(double, double);
template double gamma_q(double, double);
template double beta_tail(double, double, double);

}  // namespace stipple::detail
