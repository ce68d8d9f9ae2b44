"""What every layer uses: messages, limits, types, linear algebra, threads and the sample."""
