# With Teal's own paths and matrices, and its split of them.
public: teal/B4.json
synthetic: true  # Abilene's measured traffic, mapped onto this network
