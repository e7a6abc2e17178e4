name: tree
depth: 3
