# B4, 12 nodes; Teal's own paths, its 36 synthetic matrices and its split of them.
public: teal/B4.json
synthetic: true  # Abilene's measured traffic, mapped onto this network
