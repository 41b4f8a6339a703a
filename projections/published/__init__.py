"""What has been published: levels, holdings, adjustments and margin decisions."""
