# 60 steps down (x^2 + y^2 / condition) / 2 from a random start. Prints the logarithm of what is left.
BEGIN {
    condition = ARGV[1]; srand(ARGV[2] + 0); rate = ARGV[3]; momentum = ARGV[4]
    ahead = (ARGV[5] == "true") ? momentum : 0
    x = 1 + rand(); y = 1 + rand()
    for (step = 0; step < 60; step++) {
        dx = momentum * dx - rate * (x + ahead * dx)
        dy = momentum * dy - rate * (y + ahead * dy) / condition
        x += dx; y += dy
    }
    print "error", log((x * x + y * y / condition) / 2 + 1e-30) / log(10)
}
