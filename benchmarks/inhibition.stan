// Two types, a ReLU link, a self and a cross decay, and the priors of Deutsch and Ross. It takes
// linear time, and integrates by Simpson's 3/8 rule between events, as they do.
data {
  int<lower=1> count;
  array[count] real time;
  array[count] int<lower=1, upper=2> kind;
  real end;
}
parameters {
  vector<lower=0>[2] baseline;
  matrix[2, 2] total_offspring;
  real<lower=0.05, upper=0.5> self_rate;
  real<lower=0.05, upper=0.5> cross_rate;
}
transformed parameters {
  matrix[2, 2] branching = identity_matrix(2) - inverse(total_offspring + identity_matrix(2));
}
model {
  baseline ~ normal(0, 3);
  to_vector(total_offspring) ~ normal(0, 0.5);
  matrix[2, 2] slack = identity_matrix(2) - fmax(branching, 0);
  if (slack[1, 1] <= 0 || determinant(slack) <= 0) reject("unstable");

  array[2] real self_jump = {branching[1, 1] * self_rate, branching[2, 2] * self_rate};
  array[2] real cross_jump = {branching[1, 2] * cross_rate, branching[2, 1] * cross_rate};
  array[2] real own = {0, 0};
  array[2] real other = {0, 0};
  for (i in 1:(count + 1)) {
    real gap = (i > count ? end : time[i]) - (i == 1 ? 0 : time[i - 1]);
    real self_decay = exp(-gap / 3 * self_rate);
    real cross_decay = exp(-gap / 3 * cross_rate);
    for (j in 1:2) {
      real area = fmax(baseline[j] + own[j] + other[j], 0);
      real rate;
      for (node in 1:3) {
        own[j] *= self_decay;
        other[j] *= cross_decay;
        rate = fmax(baseline[j] + own[j] + other[j], 0);
        area += node < 3 ? 3 * rate : rate;
      }
      target += -gap / 8 * area;
      if (i <= count && kind[i] == j) target += log(rate);
    }
    if (i <= count) {
      own[kind[i]] += self_jump[kind[i]];
      other[3 - kind[i]] += cross_jump[kind[i]];
    }
  }
}
