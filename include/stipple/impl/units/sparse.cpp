// Networks: the sparse model, its family, and the search for links.

#include <stipple/impl/sparse/family.ipp>
#include <stipple/impl/sparse/fit_network.ipp>
#include <stipple/impl/sparse/model.ipp>
#include <stipple/models/any_process.hpp>

STIPPLE_COMPILE_MODEL(sparse_hawkes)
