"""The algorithms of Hildebrant, Le, Ta and Vu (arXiv 2211.13882), which answer from a uniform sample.

| in the paper | module      | what it does                                                          |
| ------------ | ----------- | --------------------------------------------------------------------- |
| Algorithm 1  | `filter`    | accepts a set of columns if it separates every sampled pair           |
| Appendix B   | `cover`     | greedy set cover: takes the column that separates the most pairs left |
| Theorem 2    | `estimate`  | scales the sample's unseparated pairs up to the table                 |

`backing` says what guarantee a sample buys. `unverified` reports a cover as the paper does, and `verify` goes beyond
the paper to make it exact.
"""
