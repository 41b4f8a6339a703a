"""Back-calculation (遡及計算): the history that an index would have had. Nothing here is ever published."""
